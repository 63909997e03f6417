// Every method's scores on the second half of pendigits, and its time on a generated file.
import { join } from 'node:path';
import { Random } from '#models/random.js';
import { METHODS } from '#models/registry.js';
import { score } from '../quality/scores.js';
import { heading, readLines, recordsOf, writeLines } from './files.js';

const TIMED = { events: 5000, fields: 64, groups: 8 };

function mixtureLines() {
  const random = Random.seeded(1);
  const draw = (value) => Array.from({ length: TIMED.fields }, (_, j) => value(j));
  const centres = Array.from({ length: TIMED.groups }, () => draw(() => 2 * random.normal()));
  const rows = Array.from({ length: TIMED.events }, () => {
    const centre = centres[random.integer(TIMED.groups)];
    return draw((j) => (centre[j] + random.normal()).toFixed(3));
  });
  return [draw((j) => `x${j}`), ...rows].map(String);
}

export async function* digits(run, folder) {
  const labels = (await readLines(folder, 'pendigits')).slice(1).map((line) => line.split(',').at(-1));
  const timed = await writeLines(run, 'timed.csv', mixtureLines());
  let usual;
  yield* heading('Method', '5-NN accuracy', 'NMI', 'Time');
  for (const { name } of METHODS) {
    const { records } = await recordsOf(
      run,
      join(folder, 'pendigits.csv.gz'),
      '--ignore',
      'label',
      '--method',
      name,
    );
    const emitted = {
      values: records.map(({ cluster }) => cluster),
      embeddings: records.map(({ embedding }) => embedding),
    };
    const { neighbourAccuracy, nmi } = score({ name, task: 'clusters', labels }, emitted);
    const { seconds } = await recordsOf(run, timed, '--method', name);
    usual ??= seconds;
    yield [`\`${name}\``, neighbourAccuracy.toFixed(3), nmi.toFixed(3), `${(seconds / usual).toFixed(1)}x`];
  }
}
