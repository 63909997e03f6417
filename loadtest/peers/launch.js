// Starts a peer's program on one thread, with a limit on its CPU time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { installJars, installPython } from './install.js';

const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };

/** The command that runs a .py or .java file of this folder, after installing what it needs. */
export async function peerCommand(program) {
  const path = fileURLToPath(new URL(program, import.meta.url));
  if (program.endsWith('.py')) return [await installPython(), path];
  return ['java', '-XX:+UseSerialGC', '-cp', await installJars(), path];
}

/**
 * Resolves to the program's standard output, or to undefined if it used up `cpuSeconds`. The limit is on
 * CPU time so that a busy machine does not change who finishes. A timed run wants `niceness` 0.
 */
export async function runPeer(program, args, { cpuSeconds, niceness = 0 }) {
  const command = ['nice', '-n', String(niceness), ...(await peerCommand(program)), ...args];
  // The soft limit has a signal of its own, which tells it from any other death.
  const limited = `ulimit -c 0 && ulimit -S -t ${Math.ceil(cpuSeconds)} && exec "$@"`;
  const child = spawn('sh', ['-c', limited, 'sh', ...command], {
    env: { ...process.env, ...ONE_THREAD },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const [output, errors, [code, signal]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  if (signal === 'SIGXCPU') return undefined;
  if (code !== 0) throw new Error(`${program} ended with ${signal ?? `status ${code}`}:\n${errors}`);
  return output;
}
