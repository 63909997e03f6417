import type { Admin } from 'kafkajs';
import type { KafkaSettings } from '#src/config/kafka-settings.js';
import { type Lease, partitionId, type Start } from './assignment.js';

const NEVER_COMMITTED = -1;

/** By lease id. An offset is negative where the group has none. */
export async function readCommitted(
  admin: Admin,
  group: string,
  leases: Lease[],
): Promise<Map<string, number>> {
  const topics = [...new Set(leases.map((lease) => lease.topic))];
  const committed = new Map<string, number>();
  for (const { topic, partitions } of await admin.fetchOffsets({ groupId: group, topics })) {
    for (const { partition, offset } of partitions)
      committed.set(partitionId(topic, partition), Number(offset));
  }
  return committed;
}

/** The committed offset of each lease, or else the end of its partition that `from` names. */
export async function findStarts(
  admin: Admin,
  group: string,
  leases: Lease[],
  from: KafkaSettings['from'],
): Promise<Start[]> {
  const committed = await readCommitted(admin, group, leases);
  const bounds = new Map<string, { low: string; high: string }>();
  const starts: Start[] = [];
  for (const lease of leases) {
    const offset = committed.get(lease.id) ?? NEVER_COMMITTED;
    if (offset >= 0) {
      starts.push({ lease, offset, fresh: false });
      continue;
    }
    if (!bounds.has(lease.id)) {
      for (const ends of await admin.fetchTopicOffsets(lease.topic)) {
        bounds.set(partitionId(lease.topic, ends.partition), ends);
      }
    }
    const { low, high } = bounds.get(lease.id)!;
    // kafkajs commits -2 for a position that has fallen out of the log. What is left there is still unread.
    const skipBacklog = from === 'latest' && offset === NEVER_COMMITTED;
    starts.push({ lease, offset: Number(skipBacklog ? high : low), fresh: true });
  }
  return starts;
}
