import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { SchemaRegistry, SchemaType } from '@kafkajs/confluent-schema-registry';
import { DriftmapError } from '#src/errors.js';
import { reasonOf } from '../client/errors.js';
import { AVRO_OPTIONS, plainAvro } from './avro.js';
import { protobufReader } from './protobuf.js';

export interface Endpoint {
  /** Holds no credentials, so it may be logged. */
  host: string;
  auth: { username: string; password: string } | undefined;
  ca: Buffer | undefined;
}

export type Schema = { read(payload: Buffer): unknown } | { problem: string };

interface Answer {
  schema?: unknown;
  schemaType?: string;
}

const TIMEOUT_MS = 10_000;

/** A registry's own 404 says what is missing. A proxy's, while the registry is down, does not. */
const NOT_REGISTERED = /^(?!Error, status).*\b(schema|subject|version|content)\b/i;

/** Registries hold schemas of several drafts, with keywords and formats that Ajv does not know. */
const JSON_OPTIONS = { strict: false, validateSchema: false, validateFormats: false };

/** One attempt. It throws a retriable error unless the registry itself has given a verdict. */
export async function fetchSchema(endpoint: Endpoint, id: number, signal: AbortSignal): Promise<Schema> {
  const { host, auth, ca } = endpoint;
  const agent = host.startsWith('https:') ? new HttpsAgent({ ca }) : new HttpAgent();
  const cancel = (): void => agent.destroy();
  const timer = setTimeout(cancel, TIMEOUT_MS);
  signal.addEventListener('abort', cancel);

  // The schema, then its references. The library does not check that an answer holds a schema at all.
  const answers: Answer[] = [];
  const registry = new SchemaRegistry(
    {
      host,
      auth,
      agent,
      retry: { retries: 0 },
      middlewares: [
        () => ({
          async response(next) {
            const response = await next();
            const answer = response.data<Answer | null>();
            if (typeof answer?.schema !== 'string') throw outage('its answer holds no schema');
            answers.push(answer);
            return response;
          },
        }),
      ],
    },
    { [SchemaType.AVRO]: AVRO_OPTIONS, [SchemaType.JSON]: JSON_OPTIONS },
  );

  let compiled: { fromBuffer(payload: Buffer): unknown } | undefined;
  let error: unknown;
  try {
    compiled = await registry.getSchema(id);
  } catch (thrown) {
    if (!isSchemaError(thrown)) return judgeRefusal(host, id, thrown);
    error = thrown;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', cancel);
    agent.destroy();
  }

  try {
    const type = answers[0].schemaType ?? 'AVRO';
    if (type === 'PROTOBUF') return { read: protobufReader(answers.map(({ schema }) => schema as string)) };
    if (!compiled) throw error;
    const read = compiled.fromBuffer.bind(compiled);
    return { read: type === 'AVRO' ? (payload) => plainAvro(read(payload)) : read };
  } catch (thrown) {
    return { problem: `schema ${id} cannot be used: ${reasonOf(thrown)}` };
  }
}

function outage(reason: string): Error {
  return Object.assign(new Error(reason), { retriable: true });
}

/** The library raises its own errors only once it has the schema in hand. */
function isSchemaError(error: unknown): boolean {
  return error instanceof Error && error.name.startsWith('ConfluentSchemaRegistry');
}

function judgeRefusal(host: string, id: number, error: unknown): Schema {
  const { status } = error as { status?: number };
  if (status === 401 || status === 403) {
    throw new DriftmapError(
      'broker',
      `the schema registry at ${host} refused our credentials (HTTP ${status})`,
    );
  }
  const reason = reasonOf(error).replace(/^\S+ - /, '');
  if (status === 404 && NOT_REGISTERED.test(reason)) {
    return { problem: `the schema registry does not know schema ${id}, or one that it refers to` };
  }
  // The library gives a network error the status 400, which would mislead.
  throw outage(reason.replace(/^Error, status 400: /, '').slice(0, 200));
}
