import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CLI, toLines } from '../support/cli.js';
import { mixture } from '../support/streams.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join('docs', name)),
];
/** Rows in each file that stands in for the reader's own. */
export const SAMPLE_EVENTS = 600;

const FENCE = /^ *```(\w*)\n([^]*?)^ *```$/gm;
const read = (page) => readFileSync(join(ROOT, page), 'utf8');

export const proseOf = (page) => read(page).replace(FENCE, '');

export function blocksOf(page, language) {
  return [...read(page).matchAll(FENCE)].filter((block) => block[1] === language).map((block) => block[2]);
}

/** The commands of each shell block, without their comments. */
export function shellBlocksOf(page) {
  return blocksOf(page, 'sh').map((block) =>
    block
      .replaceAll('\\\n', '')
      .split('\n')
      .map((line) => line.replace(/(^|\s)#.*/, '').trim())
      .filter(Boolean),
  );
}

const OURS = /^(npm start --|driftmap) /;
export const runsDriftmap = (command) => OURS.test(command);

/** The command, for the built CLI and a free port. `exec` lets a signal reach it. */
export function forBuiltCli(command) {
  return command.replace(OURS, `exec "${process.execPath}" "${CLI}" `).replace(/--port \d+/, '--port 0');
}

/** Writes the files that the pages call the reader's own, through `path` of `scratch`. */
export function writeSamples(path) {
  const { events } = mixture().stream(SAMPLE_EVENTS);
  path('my.jsonl', toLines(events));
  path('my.csv', [Object.keys(events[0]), ...events.map(Object.values)].map((row) => `${row}\n`).join(''));
}
