import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { after } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildEnvironment } from '../../scripts/build-addon.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
/** What `npm run` adds to the environment, through which the checkout could stand in for a missing file. */
const FROM_NPM =
  /^(INIT_CWD|NODE_PATH|NODE_TEST_CONTEXT|npm_(package|lifecycle)_.*|npm_config_local_prefix)$/;

export const environment = buildEnvironment({
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !FROM_NPM.test(name))),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
});

/** Resolves with standard output. */
export async function execute(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: environment, maxBuffer: 2 ** 26 })).stdout;
  } catch (error) {
    // tsc reports on standard output.
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/** A folder outside the checkout for the calling file's tests, with the last commit in `clone`. */
export async function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'driftmap-package-'));
  after(() => rmSync(folder, { recursive: true, force: true }));
  await execute(folder, 'git', 'clone', '--quiet', CHECKOUT, 'clone');
  return { folder, clone: join(folder, 'clone') };
}
