// Mends kafkajs 2.2.4, which has no later release. Tests against a real broker cover each fix.
import { createRequire } from 'node:module';
import { type Internals, useFastProduce } from './fast-produce.js';
// Before any part of the package is loaded here.
import './kafkajs.js';

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface FetchedPartition {
  abortedTransactions: { producerId: string; firstOffset: string }[] | null;
  messages: {
    offset: string;
    isControlRecord: boolean;
    batchContext: { producerId: string; inTransaction: boolean };
  }[];
}

interface Broker {
  fetch: (this: Broker, request: unknown) => Promise<{ responses: { partitions: FetchedPartition[] }[] }>;
}

let fixed = false;

export function fixKafkajs(): void {
  if (fixed) return;
  fixed = true;
  const load = createRequire(import.meta.url);
  fixIdleTimer((load('kafkajs/src/network/requestQueue') as { prototype: RequestQueue }).prototype);
  fixAbortFilter((load('kafkajs/src/broker') as { prototype: Broker }).prototype);
  useFastProduce({
    Encoder: load('kafkajs/src/protocol/encoder') as Internals['Encoder'],
    produce: load('kafkajs/src/protocol/requests/produce') as Internals['produce'],
    lookupCodec: (load('kafkajs/src/protocol/message/compression') as Internals).lookupCodec,
  });
}

/**
 * While its request queue is empty, kafkajs re-arms a timer with a negative delay, which wakes the process
 * every millisecond. The timer is needed only while a request waits, and `push` arms it then.
 */
function fixIdleTimer(queue: RequestQueue): void {
  const schedule = queue.scheduleCheckPendingRequests;
  queue.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) schedule.call(this);
  };
}

/**
 * kafkajs takes any message whose key is four zero bytes, such as a Java integer 0, for the end of an
 * aborted transaction, and delivers the rest of it. So aborted messages are hidden before it looks.
 */
function fixAbortFilter(broker: Broker): void {
  const fetch = broker.fetch;
  broker.fetch = async function (request) {
    const result = await fetch.call(this, request);
    for (const { partitions } of result.responses) partitions.forEach(hideAborted);
    return result;
  };
}

function hideAborted(partition: FetchedPartition): void {
  if (!partition.abortedTransactions?.length) return;
  const upcoming = partition.abortedTransactions.sort(
    (a, b) => Number(a.firstOffset) - Number(b.firstOffset),
  );
  partition.abortedTransactions = [];
  const aborting = new Set<string>();
  let next = 0;
  for (const message of partition.messages) {
    while (next < upcoming.length && Number(upcoming[next].firstOffset) <= Number(message.offset)) {
      aborting.add(upcoming[next++].producerId);
    }
    const { producerId, inTransaction } = message.batchContext;
    if (message.isControlRecord) aborting.delete(producerId);
    // kafkajs steps over control records, and still counts their offsets.
    else if (inTransaction && aborting.has(producerId)) message.isControlRecord = true;
  }
}
