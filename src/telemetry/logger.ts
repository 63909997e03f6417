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

export function standardErrorLogger(level: 'info' | 'warn'): Logger {
  const write = (message: string): void => void process.stderr.write(`driftmap: ${printable(message)}\n`);
  return { info: level === 'info' ? write : () => {}, warn: (message) => write(`warning: ${message}`) };
}
