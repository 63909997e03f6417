import type { Admin } from 'kafkajs';
import { kafkajs } from './kafkajs.js';
import { DriftmapError } from '#src/errors.js';
import { brokerError, isTransient, rootCause } from './errors.js';
import { pause } from './retrier.js';

export interface TopicPlan {
  name: string;
  partitions: number;
  /** The broker's default if unset. */
  replicationFactor?: number;
  config?: Record<string, string>;
}

/** A topic as the broker has it, which for an older topic may differ from the plan. */
export interface Topic {
  name: string;
  partitions: number;
  /** Largest record batch that it accepts. */
  maxBytes: number;
}

/** Kafka's default for `max.message.bytes`. */
const DEFAULT_MAX_BYTES = 1_048_588;
const LEADER_WAIT_MS = 10_000;

/** Undefined if there is no such topic. */
export async function countPartitions(admin: Admin, name: string): Promise<number | undefined> {
  try {
    const { topics } = await admin.fetchTopicMetadata({ topics: [name] });
    return topics[0].partitions.length;
  } catch (error) {
    if (rootCause(error).type === 'UNKNOWN_TOPIC_OR_PARTITION') return undefined;
    throw error;
  }
}

/** The partition count of a topic that is not ours to create. */
export async function requireTopic(admin: Admin, name: string): Promise<number> {
  const partitions = await countPartitions(admin, name).catch((error: unknown) => {
    throw brokerError(`cannot read topic ${name}`, error);
  });
  if (partitions === undefined) throw new DriftmapError('broker', `topic ${name} does not exist`);
  return partitions;
}

/** Creates the topic if it is missing. Replicas may race: the loser uses the winner's topic. */
export async function ensureTopic(admin: Admin, plan: TopicPlan): Promise<Topic> {
  const { name } = plan;
  const deadline = Date.now() + LEADER_WAIT_MS;
  for (;;) {
    try {
      // Looking first spares users of existing topics the right to create them.
      const partitions = await countPartitions(admin, name);
      if (partitions !== undefined) return { name, partitions, maxBytes: await readMaxBytes(admin, name) };
      await create(admin, plan);
    } catch (error) {
      if (!isTransient(error) || Date.now() > deadline)
        throw brokerError(`cannot create topic ${name}`, error);
    }
    if (Date.now() > deadline) throw new DriftmapError('broker', `topic ${name} did not appear once created`);
    await pause(25);
  }
}

async function create(admin: Admin, plan: TopicPlan): Promise<void> {
  const { name: topic, partitions: numPartitions, replicationFactor = -1, config = {} } = plan;
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  // kafkajs's own wait fails on a KRaft broker that has yet to hear of the new topic.
  await admin.createTopics({
    waitForLeaders: false,
    topics: [{ topic, numPartitions, replicationFactor, configEntries }],
  });
}

async function readMaxBytes(admin: Admin, name: string): Promise<number> {
  try {
    const { resources } = await admin.describeConfigs({
      includeSynonyms: false,
      resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name, configNames: ['max.message.bytes'] }],
    });
    return Number(resources[0].configEntries[0]?.configValue ?? DEFAULT_MAX_BYTES);
  } catch (error) {
    if (isTransient(error)) throw error;
    // The right to write to a topic does not include the right to read its settings.
    return DEFAULT_MAX_BYTES;
  }
}
