// The Markdown table, and how its figures are written.

export const count = (value) => Math.round(value).toLocaleString('en-US');
export const figure = (value) => (value >= 100 ? count(value) : value.toPrecision(3));
export const seconds = (value) => `${figure(value)} s`;
export const perSecond = (value) => `${count(value)}/s`;
export const megabytes = (bytes) => `${figure(bytes / 1e6)} MB`;

export function atLeast(ratio, bound) {
  return { ratio, target: `at least ${bound}x`, met: ratio >= bound };
}

export function atMost(ratio, bound) {
  return { ratio, target: `at most ${bound}x`, met: ratio <= bound };
}

export function printHead() {
  printCells(['Measure', 'driftmap', 'The other side', 'Ratio', 'Target', 'Result']);
  printCells(Array(6).fill('---'));
}

/** `ratio` is driftmap's figure over the other side's. A row without `met` is only reported. */
export function printRow({ measure, ours, theirs = '', ratio, target = '', met }) {
  const result = met === undefined ? '' : met ? 'met' : '**missed**';
  printCells([measure, ours, theirs, ratio === undefined ? '' : `${figure(ratio)}x`, target, result]);
}

function printCells(cells) {
  console.log(`| ${cells.join(' | ')} |`);
}
