import type { KafkaClient } from '../client/kafka-client.js';
import type { Assignment, Lease, Position, Start } from '../input/assignment.js';
import type { KafkaBatch } from '../input/kafka-batch.js';
import type { Delivery, Encode } from './delivery.js';
import { PartitionTransactions } from './partition-transactions.js';

/** Commits each batch's output and its offset in one transaction. */
export class ExactlyOnce implements Delivery {
  /** Of the leases that are not revoked. */
  private readonly writers = new Map<Lease, PartitionTransactions>();

  constructor(
    private readonly client: KafkaClient,
    private readonly group: string,
  ) {}

  async claim({ leases }: Assignment): Promise<void> {
    await Promise.all(leases.map((lease) => (this.writers.get(lease) ?? this.addWriter(lease)).claim()));
  }

  resume(_assignment: Assignment, starts: Start[]): Position[] {
    for (const { lease, offset } of starts) this.writers.get(lease)!.position = offset;
    return starts;
  }

  async write({ lease, end }: KafkaBatch, encode: Encode): Promise<void> {
    await this.writers.get(lease)?.advance(end, encode);
  }

  /** `write` has committed every offset but those of fetches that held no events. */
  commit({ lease, offset }: Position, onFailure: (error: unknown) => void): void {
    const writer = this.writers.get(lease);
    if (writer && writer.position < offset) writer.advance(offset, () => []).catch(onFailure);
  }

  async flush(): Promise<void> {
    await Promise.all([...this.writers.values()].map((writer) => writer.close()));
  }

  private addWriter(lease: Lease): PartitionTransactions {
    const writer = new PartitionTransactions(this.client, this.group, lease);
    this.writers.set(lease, writer);
    lease.revoked.addEventListener('abort', () => {
      this.writers.delete(lease);
      void writer.close();
    });
    return writer;
  }
}
