import { setTimeout as sleep } from 'node:timers/promises';
import { DriftmapError } from '#src/errors.js';
import type { Logger } from '#src/telemetry/logger.js';
import { isFence, isRebalance, isTransient, reasonOf } from './errors.js';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 2000;

/** Waits, but no longer than until `signal` aborts. */
export async function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  await sleep(milliseconds, undefined, { signal }).catch(() => {});
}

/** Rides out the outages of one service, and logs each once however many callers it holds up. */
export class Retrier {
  private waiting = 0;
  private down = false;
  private deadline = Infinity;

  constructor(
    private readonly service: string,
    private readonly logger: Logger,
  ) {}

  /** Repeats `attempt` for as long as it fails transiently. Gives undefined once `signal` aborts. */
  async persist<T>(attempt: () => Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
    let held = false;
    try {
      for (let delay = FIRST_DELAY_MS; !signal?.aborted; delay = Math.min(2 * delay, LONGEST_DELAY_MS)) {
        try {
          const result = await attempt();
          if (held && this.waiting === 1) this.reportUp();
          return result;
        } catch (error) {
          if (signal?.aborted) break;
          this.rethrowIfFinal(error);
          if (!held && !isRebalance(error) && !isFence(error)) {
            held = true;
            this.waiting++;
            this.reportDown(error);
          }
        }
        await pause(delay, signal);
      }
      return undefined;
    } finally {
      if (held) this.waiting--;
    }
  }

  /** A process that has been told to stop must not wait for ever. */
  giveUpAfter(milliseconds: number): void {
    this.deadline = Math.min(this.deadline, Date.now() + milliseconds);
  }

  private rethrowIfFinal(error: unknown): void {
    if (!isTransient(error)) throw error;
    if (Date.now() < this.deadline) return;
    throw new DriftmapError('broker', `stopped while ${this.service} was unavailable: ${reasonOf(error)}`);
  }

  private reportDown(error: unknown): void {
    if (!this.down) this.logger.warn(`${this.service} is unavailable, retrying: ${reasonOf(error)}`);
    this.down = true;
  }

  private reportUp(): void {
    this.logger.info(`${this.service} is available again`);
    this.down = false;
  }
}
