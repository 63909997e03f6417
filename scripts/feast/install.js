// Installs Feast and msgpack under .cache/, on first use and whenever their pinned versions change.
import { execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const REQUIREMENTS = fileURLToPath(new URL('requirements.txt', import.meta.url));
const VENV = fileURLToPath(new URL('../../.cache/feast/venv', import.meta.url));

/** The paths of the virtual environment's two commands. */
export async function installFeast() {
  const python = join(VENV, 'bin/python');
  const wanted = await readFile(REQUIREMENTS, 'utf8');
  // Written last, so that an interrupted installation does not pass for a whole one.
  const stamp = join(VENV, '.installed');
  if ((await readFile(stamp, 'utf8').catch(() => '')) !== wanted) {
    console.error('Installing Feast...');
    const execute = promisify(execFile);
    await execute('python3', ['-m', 'venv', VENV]);
    await execute(python, ['-m', 'pip', 'install', '--quiet', '--no-compile', '-r', REQUIREMENTS]);
    await writeFile(stamp, wanted);
  }
  return { python, feast: join(VENV, 'bin/feast') };
}
