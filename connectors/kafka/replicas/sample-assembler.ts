import { Assembly, type Chunk } from './chunks.js';

const MOST_WRITERS = 1024;
const MOST_PARTIAL_BYTES = 256 * 1024 * 1024;
/** By the messages' own clock, since the learner may read them much later. */
const ABANDONED_AFTER_MS = 600_000;

interface Writer {
  serial: number;
  heardAt: number;
  /** Undefined once the sample is given, or given up. */
  partial: Assembly | undefined;
}

/** Untangles the samples of several writers. Each sends one at a time, but may repeat a chunk, or die. */
export class SampleAssembler {
  /** The one heard from longest ago comes first. */
  private readonly writers = new Map<string, Writer>();

  knows(writer: string): boolean {
    return this.writers.has(writer);
  }

  /** The sample that this chunk completes, if any. */
  add(chunk: Chunk): Uint8Array | undefined {
    let writer = this.writers.get(chunk.writer);
    if (writer && chunk.serial <= writer.serial) writer.partial?.add(chunk);
    else writer = { serial: chunk.serial, heardAt: 0, partial: new Assembly(chunk) };
    writer.heardAt = chunk.timestamp;
    this.writers.delete(chunk.writer);
    this.writers.set(chunk.writer, writer);

    const sample = writer.partial?.complete ? writer.partial.join() : undefined;
    if (sample) writer.partial = undefined;
    this.evict(chunk.timestamp);
    return sample;
  }

  private evict(now: number): void {
    let held = 0;
    for (const { partial } of this.writers.values()) held += partial?.size ?? 0;
    for (const [id, writer] of this.writers) {
      const crowded = this.writers.size > MOST_WRITERS;
      if (!crowded && held <= MOST_PARTIAL_BYTES && now - writer.heardAt < ABANDONED_AFTER_MS) continue;
      held -= writer.partial?.size ?? 0;
      writer.partial = undefined;
      if (crowded) this.writers.delete(id);
    }
  }
}
