// Follows the Dockerfile's COPY and RUN lines in plain folders, with this machine's Node. That builds no
// image, but finds a file that .dockerignore hides, that the last stage forgets or that the prune removes.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { before, describe, test } from 'node:test';
import { readStages } from '../deploy/dockerfile.js';
import { scoreFile, servePage } from './jobs.js';
import { execute, workspace } from './workspace.js';

const WORKDIR = '/app';

const { folder, clone } = await workspace();
const [context, build, image] = ['context', 'build', 'image'].map((name) => join(folder, name));
const [buildStage, imageStage] = readStages(join(clone, 'Dockerfile'));

function copy(from, to) {
  cpSync(from, to, { recursive: true, verbatimSymlinks: true });
}

async function follow(stage, workdir) {
  mkdirSync(workdir);
  for (const { keyword, text } of stage) {
    if (keyword === 'RUN') await execute(workdir, 'sh', '-c', text);
    if (keyword !== 'COPY') continue;
    const sources = text.split(' ').filter((word) => !word.startsWith('--'));
    const target = sources.pop();
    for (const source of sources) {
      const from = text.startsWith('--from') ? join(build, relative(WORKDIR, source)) : join(context, source);
      copy(from, join(workdir, target, target.endsWith('/') ? basename(source) : ''));
    }
  }
}

describe("the files that the Dockerfile's last stage holds", () => {
  const [, script] = JSON.parse(imageStage.find(({ keyword }) => keyword === 'ENTRYPOINT').text);
  const command = [process.execPath, join(image, relative(WORKDIR, script))];
  before(async () => {
    for (const [, name] of readFileSync(join(clone, '.dockerignore'), 'utf8').matchAll(/^!(.+)$/gm))
      copy(join(clone, name), join(context, name));
    await follow(buildStage, build);
    await follow(imageStage, image);
  });

  test('score a file', (t) => scoreFile(t, command));
  test('serve the page', (t) => servePage(t, command));
});
