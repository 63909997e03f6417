// Reads the compacted topics, on which one writer at a time puts each copy in one transaction.
import type { KafkaClient } from '../client/kafka-client.js';
import { ChunkReader, LONG_WAIT_MS } from './chunk-reader.js';
import { Assembly, type Chunk, isSameCopy } from './chunks.js';

/** A follower that is further behind than this many copies skips to the newest. */
const TOLERATED_LAG = 3;

/** The window doubles, since markers, aborted transactions and compaction leave gaps of any length. */
async function lastChunkBefore(reader: ChunkReader, start: number, end: number): Promise<Chunk | undefined> {
  for (let to = end, width = 2; to > start; to -= width, width *= 2) {
    let last: Chunk | undefined;
    for await (const chunk of reader.between(Math.max(start, to - width), to)) last = chunk;
    if (last) return last;
  }
  return undefined;
}

/** The offset where the copy begins. If parts are missing that is not known, so only this chunk is skipped. */
async function skipCopy(reader: ChunkReader, chunk: Chunk): Promise<number> {
  if (chunk.index === 0) return chunk.offset;
  const first = Math.max(0, chunk.offset - chunk.index);
  for await (const head of reader.between(first, first + 1)) if (isSameCopy(head, chunk)) return first;
  return chunk.offset;
}

/** The last chunk of each of the newest copies before offset `end`, newest first. */
async function findTails(reader: ChunkReader, end: number, wanted: number): Promise<Chunk[]> {
  const start = await reader.start();
  const tails: Chunk[] = [];
  for (let before = end; tails.length < wanted;) {
    const chunk = await lastChunkBefore(reader, start, before);
    if (!chunk) break;
    if (!tails.some((tail) => isSameCopy(tail, chunk))) tails.push(chunk);
    if (tails.length < wanted) before = await skipCopy(reader, chunk);
  }
  return tails;
}

async function readCopy(reader: ChunkReader, tail: Chunk): Promise<Uint8Array> {
  const copy = new Assembly(tail);
  // Chunks have consecutive offsets, unless a stranger's messages came between them.
  for (let last: Chunk | undefined = tail; last && copy.owns(last);) {
    copy.add(last);
    const from = Math.max(0, last.offset - last.index);
    for await (const chunk of reader.between(from, last.offset)) copy.add(chunk);
    last = copy.has(0) ? undefined : await lastChunkBefore(reader, await reader.start(), from);
  }
  return copy.join();
}

async function withLastTwo<T>(
  client: KafkaClient,
  topic: string,
  use: (reader: ChunkReader, tail: Chunk) => T | Promise<T>,
): Promise<T[]> {
  const reader = new ChunkReader(client, topic);
  try {
    const results: T[] = [];
    for (const tail of await findTails(reader, await reader.end(), 2)) results.push(await use(reader, tail));
    return results;
  } finally {
    reader.close();
  }
}

/** Newest first. A copy with parts missing is given as it is. */
export function readLastTwo(client: KafkaClient, topic: string): Promise<Uint8Array[]> {
  return withLastTwo(client, topic, readCopy);
}

export type Extent = Pick<Chunk, 'serial' | 'count'>;

/** Newest first, without reading the copies. */
export function measureLastTwo(client: KafkaClient, topic: string): Promise<Extent[]> {
  return withLastTwo(client, topic, (_, { serial, count }) => ({ serial, count }));
}

/** The newest copy and then later ones, until the reader's signal aborts. */
export async function* followCopies(reader: ChunkReader): AsyncGenerator<Uint8Array> {
  let givenUpTo = -1;
  for (;;) {
    let offset = await reader.end();
    const newest = (await findTails(reader, offset, 1)).at(0);
    if (newest && newest.offset > givenUpTo) {
      givenUpTo = newest.offset;
      yield await readCopy(reader, newest);
    }

    let copy: Assembly | undefined;
    for (let behind = false; !behind;) {
      const page = await reader.fetch(offset, LONG_WAIT_MS);
      if (!page) break;
      offset = page.next;
      for (const chunk of page.chunks) {
        if (copy?.owns(chunk)) copy.add(chunk);
        else copy = new Assembly(chunk);
        // A copy's marker takes an offset too.
        behind = page.end - offset > TOLERATED_LAG * (chunk.count + 1);
        if (!copy.complete) continue;
        givenUpTo = chunk.offset;
        yield copy.join();
        copy = undefined;
      }
    }
  }
}
