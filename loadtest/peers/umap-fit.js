// Times umap-js's fit on one CSV file and its transform of another. The first argument is where it is installed.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const [folder, ...paths] = process.argv.slice(2);
const load = createRequire(join(folder, 'package.json'));
const { UMAP } = load('umap-js');

/** Without the header, and without the label in the last column. */
function readRows(path) {
  const lines = readFileSync(path, 'latin1').trimEnd().split('\n').slice(1);
  return lines.map((line) => line.split(',').slice(0, -1).map(Number));
}

const [training, heldOut] = paths.map(readRows);
const start = performance.now();
const umap = new UMAP({ nComponents: 16 });
umap.fit(training);
const embeddings = umap.transform(heldOut);
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ name: `umap-js ${load('umap-js/package.json').version}`, seconds, embeddings }));
