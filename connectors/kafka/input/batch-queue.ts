import { BATCH_EVENTS, KafkaBatch } from './kafka-batch.js';

/** Fetching stops at either limit. One more fetch may be held besides. */
const FULL_AT_EVENTS = 8192;
const FULL_AT_BYTES = 4 * 1024 * 1024;

/** Stands for what a batch costs besides its values, so that empty ones fill the queue too. */
const BATCH_OVERHEAD_BYTES = 1024;

/** Fetched batches that the pipeline has yet to ask for. */
export class BatchQueue {
  private readonly entries: { batch: KafkaBatch; bytes: number }[] = [];
  private readonly waiters = new Set<() => void>();
  private events = 0;
  private bytes = 0;

  get full(): boolean {
    return this.events >= FULL_AT_EVENTS || this.bytes >= FULL_AT_BYTES;
  }

  /** A small batch joins the one before it in its partition: each costs a round trip to the broker. */
  push(batch: KafkaBatch): void {
    let bytes = BATCH_OVERHEAD_BYTES;
    for (const { value } of batch.messages) bytes += value?.length ?? 0;
    const last = this.entries.findLast((entry) => entry.batch.lease === batch.lease);
    if (last && last.batch.messages.length + batch.messages.length <= BATCH_EVENTS) {
      last.batch = new KafkaBatch(batch.lease, last.batch.messages.concat(batch.messages), batch.end);
      last.bytes += bytes;
    } else this.entries.push({ batch, bytes });
    this.events += batch.messages.length;
    this.bytes += bytes;
    this.wake();
  }

  shift(): KafkaBatch | undefined {
    const entry = this.entries.shift();
    if (!entry) return undefined;
    this.events -= entry.batch.messages.length;
    this.bytes -= entry.bytes;
    this.wake();
    return entry.batch;
  }

  clear(): void {
    this.entries.length = this.events = this.bytes = 0;
    this.wake();
  }

  /** Resolves at the next change or `wake`, and at the latest after `timeoutMs`. */
  changed(timeoutMs?: number): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        this.waiters.delete(done);
        resolve();
      };
      const timer = timeoutMs === undefined ? undefined : setTimeout(done, timeoutMs);
      this.waiters.add(done);
    });
  }

  wake(): void {
    for (const waiter of this.waiters) waiter();
  }
}
