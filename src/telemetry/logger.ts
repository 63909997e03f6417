/** Receives one line of plain text a call. */
export interface Logger {
  info(message: string): void;
  warn(message: string): void;
}

export const silentLogger: Logger = { info() {}, warn() {} };

/** Messages quote users' text, which must not start a line of its own or steer the terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export type LogFormat = 'text' | 'json';
export type Level = 'info' | 'warn' | 'error';
/** Values for a program to read. Text leaves them out, so the message must stand by itself. */
export type LogFields = Record<string, string | number | undefined>;

const PREFIXES: Record<Level, string> = { info: '', warn: 'warning: ', error: 'error: ' };

export function logLine(format: LogFormat, level: Level, message: string, fields?: LogFields): string {
  if (format === 'text') return `driftmap: ${PREFIXES[level]}${printable(message)}\n`;
  // JSON leaves some control characters and line separators as they are; their escapes are valid JSON too.
  return `${printable(JSON.stringify({ time: new Date().toISOString(), level, message, ...fields }))}\n`;
}

export function standardErrorLogger(level: 'info' | 'warn'): Logger {
  const writer = (at: Level) => (message: string) => void process.stderr.write(logLine('text', at, message));
  return { info: level === 'info' ? writer('info') : () => {}, warn: writer('warn') };
}
