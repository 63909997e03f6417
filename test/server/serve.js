import { request } from 'node:http';
import { launch } from '../support/cli.js';

/** Calls a server with node:http, since fetch would not send a Host of our choosing. */
export function client(url, defaults = {}) {
  return (method, path, body, headers = {}) =>
    new Promise((resolve, reject) => {
      const raw = body === undefined || typeof body === 'string' || Buffer.isBuffer(body);
      const options = {
        method,
        agent: false,
        headers: {
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...defaults,
          ...headers,
        },
      };
      request(`${url}${path}`, options, (response) => answerOf(response).then(resolve, reject))
        .on('error', reject)
        .end(raw ? body : JSON.stringify(body));
    });
}

export async function answerOf(response) {
  const text = Buffer.concat(await response.toArray()).toString();
  const body = response.headers['content-type']?.startsWith('application/json') ? JSON.parse(text) : text;
  return { status: response.statusCode, headers: response.headers, body };
}

export const refusalOf = ({ status, body }) => `${status} ${body.error?.code}`;

export async function eventually(attempt) {
  for (;;) {
    const result = await attempt();
    if (result) return result;
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

/** Starts the command line on a free port, and resolves once it is ready. */
export async function serve(t, args, { env } = {}) {
  const run = launch([...args, '--port', '0'], { env });
  t.after(() => run.child.kill('SIGKILL'));
  const address = /http:\/\/127\.0\.0\.1:\d+/;
  const [url] = address.exec((await run.until(({ stderr }) => address.test(stderr))).stderr);
  const call = client(url);
  await eventually(async () => (await call('GET', '/readyz')).status === 200);
  const stop = () => {
    run.child.kill('SIGTERM');
    return run.ended;
  };
  return { ...run, url, call, stop };
}
