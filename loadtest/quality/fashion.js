// Fashion-MNIST (Zalando Research), converted from its idx files to a CSV stream.
import { createWriteStream, existsSync } from 'node:fs';
import { mkdir, readFile, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { createGzip, gunzipSync } from 'node:zlib';

export const FASHION_PACKAGE = 'dataset-fashion-mnist';

const INSTALLED = '/usr/share/datasets/fashion-mnist';
const ROWS = 40_000;
const CSV = fileURLToPath(new URL(`../../.cache/quality/fashion-mnist-${ROWS}.csv.gz`, import.meta.url));

/** The path of the first training images as a CSV, or undefined where the package is not installed. */
export async function fashionCsv() {
  if (existsSync(CSV)) return CSV;
  if (!existsSync(INSTALLED)) return undefined;
  const images = await readIdx('train-images-idx3-ubyte.gz');
  const labels = await readIdx('train-labels-idx1-ubyte.gz');
  await mkdir(dirname(CSV), { recursive: true });
  // The rename keeps an interrupted conversion from passing for a whole one.
  const partial = `${CSV}.${process.pid}`;
  await pipeline(lines(images, labels), createGzip({ level: 1 }), createWriteStream(partial));
  await rename(partial, CSV);
  return CSV;
}

/** Byte 3 of an idx file counts its dimensions; their 32-bit sizes follow, then the values. */
async function readIdx(name) {
  const bytes = gunzipSync(await readFile(join(INSTALLED, name)));
  return bytes.subarray(4 + 4 * bytes[3]);
}

function* lines(images, labels) {
  const width = images.length / labels.length;
  yield `${Array.from({ length: width }, (_, i) => `p${i}`).join(',')},label\n`;
  for (let row = 0; row < ROWS; row++) {
    yield `${images.subarray(row * width, (row + 1) * width).join(',')},${labels[row]}\n`;
  }
}
