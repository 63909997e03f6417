// `npm start`: sets up, then runs the command line in this process; with no arguments, the demo.
import { once } from 'node:events';
import { createServer } from 'node:net';

const DEMO_PORT = 4680;

/** The usual port if it can be had, and otherwise 0, which asks for any free one. */
async function demoPort() {
  const probe = createServer();
  try {
    await once(probe.listen(DEMO_PORT, '127.0.0.1'), 'listening');
  } catch {
    return 0;
  }
  await once(probe.close(), 'close');
  return DEMO_PORT;
}

await import('./setup.js');

// npm runs scripts in the project's root, but the user's paths start from where they are.
process.chdir(process.env.INIT_CWD ?? '.');
if (process.argv.length === 2) {
  process.argv.push('demo');
  // Without a terminal there is nobody to open the page, or to press Ctrl-C.
  if (process.stdin.isTTY && process.stdout.isTTY && !process.env.DRIFTMAP_PORT)
    process.argv.push('--port', String(await demoPort()));
}
await import('../dist/src/cli/main.js');
