import type { KafkaMessage } from 'kafkajs';
import { LIMITS } from '#src/limits.js';
import type { Batch, InputEvent } from '#src/pipeline/ports.js';
import { lagAt, type Lease } from './assignment.js';

export const BATCH_EVENTS = 1024;

export class KafkaBatch implements Batch {
  readonly source: string;
  readonly partition: number;
  /** One for each message, once they are decoded. */
  events: InputEvent[] = [];

  constructor(
    readonly lease: Lease,
    readonly messages: KafkaMessage[],
    /** The offset to commit once the output is safe. It may lie past transaction markers. */
    readonly end: number,
  ) {
    this.source = lease.topic;
    this.partition = lease.partition;
  }

  get lag(): number | undefined {
    return this.lease.revoked.aborted ? undefined : lagAt(this.lease, this.end);
  }

  *traceparents(): Generator<string> {
    for (const { headers } of this.messages) {
      const header = headers?.traceparent;
      // Of repeated headers the last counts, as in Kafka's own client.
      const value = Array.isArray(header) ? header.at(-1) : header;
      if (value) yield value.toString();
    }
  }

  original(index: number): { bytes: Uint8Array; truncated: boolean } {
    const bytes = this.messages[index].value ?? Buffer.alloc(0);
    return { bytes: bytes.subarray(0, LIMITS.eventBytes), truncated: bytes.length > LIMITS.eventBytes };
  }
}

/** Cuts a fetch in equal parts, since a small remainder would cost a produce request of its own. */
export function cutIntoBatches(lease: Lease, messages: KafkaMessage[], end: number): KafkaBatch[] {
  const size = Math.ceil(messages.length / Math.ceil(messages.length / BATCH_EVENTS));
  const batches: KafkaBatch[] = [];
  for (let start = 0; start < messages.length; start += size) {
    const next = messages.at(start + size);
    batches.push(
      new KafkaBatch(lease, messages.slice(start, start + size), next ? Number(next.offset) : end),
    );
  }
  return batches;
}
