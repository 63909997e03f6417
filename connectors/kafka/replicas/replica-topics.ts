import type { Admin } from 'kafkajs';
import { ensureTopic, type Topic } from '../client/topics.js';
import { ensureClustersTopic, REPLICA_SUFFIXES } from '../output/output-topics.js';

const MIB = 1024 * 1024;
const HOUR_MS = 3_600_000;

export type ReplicaTopics = Record<keyof typeof REPLICA_SUFFIXES | 'clusters', Topic>;

/** A sample is of use only until a checkpoint covers it. */
const SAMPLES = {
  'cleanup.policy': 'delete',
  'retention.bytes': String(1024 * MIB),
  'retention.ms': String(24 * HOUR_MS),
  'segment.bytes': String(64 * MIB),
  'segment.ms': String(HOUR_MS),
};

/** The open segment is never compacted, so its size is what the topic holds beyond two copies. */
function compacted(segmentBytes: number): Record<string, string> {
  return {
    'cleanup.policy': 'compact',
    'min.cleanable.dirty.ratio': '0.1',
    'segment.bytes': String(segmentBytes),
    'segment.ms': String(HOUR_MS),
  };
}

export async function ensureReplicaTopics(
  admin: Admin,
  name: string,
  replicationFactor: number | undefined,
): Promise<ReplicaTopics> {
  const ensure = (suffix: string, config: Record<string, string>): Promise<Topic> =>
    ensureTopic(admin, { name: `${name}.${suffix}`, partitions: 1, replicationFactor, config });
  return {
    samples: await ensure(REPLICA_SUFFIXES.samples, SAMPLES),
    model: await ensure(REPLICA_SUFFIXES.model, compacted(16 * MIB)),
    checkpoints: await ensure(REPLICA_SUFFIXES.checkpoints, compacted(64 * MIB)),
    clusters: await ensureClustersTopic(admin, name, replicationFactor),
  };
}
