import { readFileSync } from 'node:fs';

/** A Dockerfile's stages, each a list of `{keyword, text}`. It reads only the syntax that ours use. */
export function readStages(path) {
  const lines = readFileSync(path, 'utf8')
    .replaceAll('\\\n', '')
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'));
  const stages = [];
  for (const line of lines) {
    const [, keyword, text] = /^(\w+) (.*)$/.exec(line);
    if (keyword === 'FROM') stages.push([]);
    stages.at(-1).push({ keyword, text });
  }
  return stages;
}
