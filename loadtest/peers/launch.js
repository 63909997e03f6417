// Starts a peer's program on one thread unless told otherwise, with a limit on its CPU time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { installJars, installNodePeers, installNumericPython, installPython } from './install.js';

const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };

/** These pin OpenBLAS to an older processor's kernels, which would slow a timed peer. */
export const BEST_KERNELS = { OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };

/** The command that runs a .py, .js or .java file of this folder, after installing what it needs. */
export async function peerCommand(program) {
  const path = fileURLToPath(new URL(program, import.meta.url));
  if (program.startsWith('numeric/')) return [await installNumericPython(), path];
  if (program.endsWith('.js')) return [process.execPath, path, await installNodePeers()];
  if (program.endsWith('.py')) return [await installPython(), path];
  return ['java', '-XX:+UseSerialGC', '-cp', await installJars(), path];
}

/**
 * Resolves to the program's standard output, or to undefined if it used up `cpuSeconds`. The limit is on
 * CPU time so that a busy machine does not change who finishes. A timed run wants `niceness` 0.
 * `env` is laid over the environment, and a variable that is undefined there is taken out.
 */
export async function runPeer(program, args, { cpuSeconds, niceness = 0, env }) {
  const command = ['nice', '-n', String(niceness), ...(await peerCommand(program)), ...args];
  // The soft limit has a signal of its own, which tells it from any other death.
  const limited = `ulimit -c 0 && ulimit -S -t ${Math.ceil(cpuSeconds)} && exec "$@"`;
  const child = spawn('sh', ['-c', limited, 'sh', ...command], {
    env: { ...process.env, ...ONE_THREAD, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const stop = () => child.kill('SIGKILL');
  process.on('exit', stop);
  child.on('close', () => process.off('exit', stop));
  const [output, errors, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (signal === 'SIGXCPU') return undefined;
  if (code !== 0) throw new Error(`${program} ended with ${signal ?? `status ${code}`}:\n${errors}`);
  return output;
}
