import { setMaxListeners } from 'node:events';
import type { Consumer, IMemberAssignment } from 'kafkajs';

/** This replica's hold on one partition, from one rebalance to the next. */
export interface Lease {
  readonly topic: string;
  readonly partition: number;
  /** The same for every lease on this partition. */
  readonly id: string;
  readonly revoked: AbortSignal;
  /** The offset after the last one fetched; undefined until the starting point is known. */
  fetched?: number;
  /** The offset after the last one handed to the pipeline. */
  handed: number;
  /** The offset after the last one whose output is written; undefined until the starting point is known. */
  written?: number;
  /** The end of the partition, as the last fetch that held messages gave it. */
  highWatermark?: number;
}

export interface Position {
  lease: Lease;
  offset: number;
}

/** Where a lease begins. */
export interface Start extends Position {
  /** True if the group had no committed offset to go on from. */
  fresh: boolean;
}

/** Offsets from `offset` to the last known end of the partition. */
export function lagAt({ highWatermark = 0 }: Lease, offset: number): number {
  return Math.max(0, highWatermark - offset);
}

export function partitionId(topic: string, partition: number): string {
  return `${topic}/${partition}`;
}

/** The partitions that one generation of the group gives to this replica. */
export class Assignment {
  readonly leases: Lease[];
  private readonly byId: Map<string, Lease>;
  private readonly revocation = new AbortController();
  readonly revoked: AbortSignal = this.revocation.signal;

  constructor(
    readonly consumer: Consumer,
    partitionsByTopic: IMemberAssignment,
  ) {
    const { revoked } = this;
    // Every lease may be waiting on it at once.
    setMaxListeners(0, revoked);
    this.leases = Object.entries(partitionsByTopic).flatMap(([topic, partitions]) =>
      partitions.map((partition) => ({
        topic,
        partition,
        id: partitionId(topic, partition),
        revoked,
        handed: 0,
      })),
    );
    this.byId = new Map(this.leases.map((lease) => [lease.id, lease]));
  }

  find(topic: string, partition: number): Lease | undefined {
    return this.byId.get(partitionId(topic, partition));
  }

  async commit(positions: Position[]): Promise<void> {
    if (positions.length === 0) return;
    await this.consumer.commitOffsets(
      positions.map(({ lease: { topic, partition }, offset }) => ({
        topic,
        partition,
        offset: String(offset),
      })),
    );
  }

  revoke(): void {
    this.revocation.abort();
  }
}
