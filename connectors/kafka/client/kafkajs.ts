// kafkajs, with two slow modules replaced before it loads them. Import it from here; only its types come
// from the package. If something else has loaded it first, it works as it ships.
import { createRequire, Module } from 'node:module';
import type * as Kafkajs from 'kafkajs';
import { decodeRecord } from './decode-record.js';

type Grouping = Kafkajs.PartitionerArgs & {
  messages: Kafkajs.Message[];
  partitioner: (args: Kafkajs.PartitionerArgs) => number;
};

const load = createRequire(import.meta.url);

function replace(name: string, exports: unknown): void {
  const path = load.resolve(`kafkajs/src/${name}`);
  load.cache[path] ??= Object.assign(new Module(path), { filename: path, exports, loaded: true });
}

/** kafkajs copies a partition's whole list for each message that it adds. */
function groupMessages({
  topic,
  partitionMetadata,
  messages,
  partitioner,
}: Grouping): Record<number, Kafkajs.Message[]> {
  const groups: Record<number, Kafkajs.Message[]> = {};
  if (partitionMetadata.length === 0) return groups;
  for (const message of messages)
    (groups[partitioner({ topic, partitionMetadata, message })] ??= []).push(message);
  return groups;
}

replace('producer/groupMessagesPerPartition', groupMessages);
replace('protocol/recordBatch/record/v0/decoder', decodeRecord);

export const kafkajs = load('kafkajs') as typeof Kafkajs;
