import { once } from 'node:events';
import { createServer } from 'node:http';

/** An OTLP/HTTP collector on loopback. `answer` gives a status, or nothing to leave the request hanging. */
export async function startCollector(t, answer = () => 200) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (!chunks) return;
    requests.push({ path: request.url, headers: request.headers, body: Buffer.concat(chunks) });
    const status = answer(request.url);
    if (status) response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  t.after(stop);
  const url = `http://127.0.0.1:${server.address().port}`;
  const sent = (path) => requests.filter((it) => it.path === path).map(({ body }) => JSON.parse(body));
  return {
    url,
    requests,
    stop,
    /** The variables that send both signals here, as JSON. */
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json' },
    resource: () => attributesOf(sent('/v1/metrics')[0].resourceMetrics[0].resource),
    spans: () => sent('/v1/traces').flatMap(({ resourceSpans }) => resourceSpans[0].scopeSpans[0].spans),
    /** The data points of the last export, by metric. */
    metrics: () =>
      Object.fromEntries(
        (sent('/v1/metrics').at(-1)?.resourceMetrics[0].scopeMetrics ?? [])
          .flatMap(({ metrics }) => metrics)
          .map(({ name, sum, gauge, histogram }) => [name, (sum ?? gauge ?? histogram).dataPoints]),
      ),
  };
}

export const attributesOf = ({ attributes }) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

export const traceId = (n) => n.toString(16).padStart(32, '0');
export const traceparent = (n, flags = '01') => `00-${traceId(n)}-00000000000000aa-${flags}`;
