import { type Logger, standardErrorLogger } from '../telemetry/logger.js';

export interface Progress {
  events: number;
  /** 0..1, where the size of the input is known. */
  share?: number;
}

const BAR_WIDTH = 24;
/** In a log, progress is a line this often; on a terminal it is redrawn. */
const LOG_MILLISECONDS = 10_000;
const REDRAW_MILLISECONDS = 200;

/** Standard error: log lines, with a progress bar under them on a terminal. */
export class Terminal implements Logger {
  private readonly lines = standardErrorLogger('info');
  private timer: NodeJS.Timeout | undefined;
  private drawn = false;

  info(message: string): void {
    this.erase();
    this.lines.info(message);
  }

  warn(message: string): void {
    this.erase();
    this.lines.warn(message);
  }

  /** `redraw` must be false if results are printed on the same terminal. */
  showProgress(read: () => Progress, redraw = true): void {
    const bar = redraw && process.stderr.isTTY;
    let last = { events: 0, at: performance.now() };
    const started = last.at;
    this.timer = setInterval(
      () => {
        const { events, share } = read();
        const now = performance.now();
        if (events === last.events) return;
        const rate = bar ? events / (now - started) : (events - last.events) / (now - last.at);
        const text = `${count(events)} events, ${count(Math.round(1000 * rate))} a second`;
        const percent = share === undefined ? '' : `${Math.floor(100 * share)}%, `;
        last = { events, at: now };
        if (!bar) return this.info(percent + text);
        const filled = share === undefined ? '' : `${'█'.repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, '░')} `;
        process.stderr.write(`\r\x1b[K${filled}${percent}${text}`);
        this.drawn = true;
      },
      bar ? REDRAW_MILLISECONDS : LOG_MILLISECONDS,
    ).unref();
  }

  endProgress(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private erase(): void {
    if (this.drawn) process.stderr.write('\r\x1b[K');
    this.drawn = false;
  }
}

export function count(value: number): string {
  return value.toLocaleString('en-US');
}

/** `1 record`, `2 records`. */
export function counted(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}
