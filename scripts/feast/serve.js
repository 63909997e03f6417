import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const env = { ...process.env, FEAST_USAGE: 'False', DO_NOT_TRACK: '1' };

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Applies the definitions in repo/ to an empty store, and serves it on loopback. */
export async function serveFeast(feast) {
  const cwd = await mkdtemp(join(tmpdir(), 'driftmap-feast-'));
  const remove = () => rm(cwd, { recursive: true, force: true });
  await cp(new URL('repo', import.meta.url), cwd, { recursive: true });
  await promisify(execFile)(feast, ['apply'], { cwd, env }).catch(async (error) => {
    await remove();
    throw error;
  });

  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(feast, ['serve', '--host', '127.0.0.1', '--port', port, '--no-access-log'], {
    cwd,
    env,
  });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const ended = once(child, 'close').then(remove);
  while (!(await fetch(`${url}/health`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null || child.signalCode) throw new Error(`feast serve ended:\n${log}`);
    await sleep(250);
  }
  return {
    url,
    async stop() {
      child.kill('SIGTERM');
      await ended;
    },
  };
}
