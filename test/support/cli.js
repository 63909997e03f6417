import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

export const toLines = (events) => events.map((event) => `${JSON.stringify(event)}\n`).join('');
export const fromLines = (text) =>
  String(text)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** A folder that lasts as long as the test. `path(name, content)` also writes the file. */
export function scratch(t) {
  const folder = mkdtempSync(join(tmpdir(), 'driftmap-test-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** Starts the command line. `until(test)` waits for its output so far to pass a test. */
export function launch(args, { env } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  let changed = () => {};
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      changed();
    });
  }
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  const until = (test) =>
    new Promise((resolve, reject) => {
      changed = () => test(output) && resolve(output);
      changed();
      ended.then(({ stderr }) => reject(new Error(`it ended before ${test}:\n${stderr}`)));
    });
  return { child, output, ended, until };
}

export function driftmap(args, { input = '', env } = {}) {
  const { child, ended } = launch(args, { env });
  child.stdin.end(input);
  return ended;
}
