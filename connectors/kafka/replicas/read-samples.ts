import type { ReceivedSamples } from '#src/replicas/bus.js';
import { type ChunkReader, LONG_WAIT_MS } from './chunk-reader.js';
import { type Chunk, isSameCopy } from './chunks.js';
import { SampleAssembler } from './sample-assembler.js';

/** A step ends with the fetch that takes it past this. */
const STEP_BYTES = 32 * 1024 * 1024;
/** How many offsets back to look for each missing chunk: about the number of replicas that send at once. */
const LOOK_BACK = 16;

/** The chunks that the sample of `chunk` has before offset `from`. */
async function earlierChunks(reader: ChunkReader, chunk: Chunk, from: number): Promise<Chunk[]> {
  const floor = Math.max(await reader.start(), from - LOOK_BACK * chunk.index);
  const found: Chunk[] = [];
  for (let to = from; to > floor && !found.some(({ index }) => index === 0); to -= LOOK_BACK) {
    for await (const earlier of reader.between(Math.max(floor, to - LOOK_BACK), to)) {
      if (isSameCopy(earlier, chunk)) found.push(earlier);
    }
  }
  return found;
}

/**
 * Every sample whose last chunk is at `from` or later, until the reader's signal aborts. One that began
 * before `from` is completed by looking back, so a position is one number and resuming repeats nothing.
 */
export async function* readSamples(
  reader: ChunkReader,
  from: number | undefined,
): AsyncGenerator<ReceivedSamples> {
  const assembler = new SampleAssembler();
  let first = from ?? (await reader.start());
  let next = first;
  let samples: Uint8Array[] = [];
  let size = 0;
  for (;;) {
    const page = await reader.fetch(next, samples.length > 0 ? 0 : LONG_WAIT_MS);
    if (!page) {
      next = first = await reader.start();
      continue;
    }
    for (const chunk of page.chunks) {
      const straddles = chunk.index > 0 && !assembler.knows(chunk.writer);
      const earlier = straddles ? await earlierChunks(reader, chunk, first) : [];
      // Were the sample whole without this chunk, the chunk would be a repeat, and the sample already learned.
      for (const part of earlier) assembler.add(part);
      const sample = assembler.add(chunk);
      if (!sample) continue;
      samples.push(sample);
      size += sample.length;
    }
    next = page.next;
    if (samples.length === 0 || (next < page.end && size < STEP_BYTES)) continue;
    yield { samples, next };
    samples = [];
    size = 0;
  }
}
