// Trustworthiness in 2-D of mnist-test rows that neither side has learned from.
import { neighbourPreservation } from '#models/metrics/neighbourhoods.js';
import { runPeer } from '../peers/launch.js';
import { heading, matrixOf, readLines, recordsOf, writeLines } from './files.js';

const HELD_OUT = 2000;
const NEIGHBOURS = 5;

export async function* trust(run, folder) {
  const [header, ...lines] = await readLines(folder, 'mnist-test');
  const training = await writeLines(run, 'training.csv', [header, ...lines.slice(0, -HELD_OUT)]);
  const heldOut = await writeLines(run, 'held-out.csv', [header, ...lines.slice(-HELD_OUT)]);
  const pixels = matrixOf(lines.slice(-HELD_OUT).map((line) => line.split(',').slice(0, -1).map(Number)));
  const measure = (embeddings) =>
    neighbourPreservation(pixels, matrixOf(embeddings), NEIGHBOURS).trustworthiness.toFixed(3);

  yield* heading('In 2-D', 'Trustworthiness');
  for (const method of ['parametric-umap', 'neg-tsne']) {
    const flags = [
      '--ignore',
      'label',
      '--method',
      method,
      '--dimensions',
      2,
      '--state',
      run.scratch(method),
    ];
    await recordsOf(run, training, ...flags);
    const { records } = await recordsOf(run, heldOut, '--frozen', ...flags);
    yield [`\`${method}\``, measure(records.map(({ embedding }) => embedding))];
  }
  const output = await runPeer('numeric/umap_fit.py', [training, heldOut, '2'], { cpuSeconds: 400 });
  if (output === undefined) throw new Error('umap-learn used up its CPU time');
  const { name, embeddings } = JSON.parse(output);
  yield [name, measure(embeddings)];
}
