import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { startDriftmap } from '../speed/program.js';

export const heading = (...cells) => [cells, cells.map(() => '---')];

export const matrixOf = (rows) => ({
  rows: rows.length,
  width: rows[0].length,
  data: Float32Array.from(rows.flat()),
});

/** The lines of NAME.csv.gz, header first. */
export async function readLines(folder, name) {
  const text = gunzipSync(await readFile(join(folder, `${name}.csv.gz`))).toString();
  return text.trimEnd().split(/\r?\n/);
}

export const labelOf = (line) => line.slice(line.lastIndexOf(',') + 1);

export async function writeLines(run, name, lines) {
  await writeFile(run.scratch(name), `${lines.join('\n')}\n`);
  return run.scratch(name);
}

/** The real command line's records, and the time of its whole process. */
export async function recordsOf(run, input, ...flags) {
  const output = run.scratch('records.jsonl');
  const { seconds } = await startDriftmap('--input', input, '--output', output, ...flags).finished;
  const lines = (await readFile(output, 'utf8')).trimEnd().split('\n');
  return { seconds, records: lines.map((line) => JSON.parse(line)) };
}
