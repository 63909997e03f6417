import type { KafkaSettings } from '#src/config/kafka-settings.js';
import { LIMITS } from '#src/limits.js';
import type { Logger } from '#src/telemetry/logger.js';
import { type Decoded, failure, TOO_LARGE } from '#src/pipeline/decoded.js';
import { reasonOf } from '../client/errors.js';
import { Retrier } from '../client/retrier.js';
import { readPem } from '../client/security.js';
import type { Endpoint, Schema } from './schema-fetcher.js';

/** Confluent's framing: a zero byte, then the schema id as a big-endian int32. */
const FRAME_BYTES = 5;

/** Long enough to spare the registry a request for each bad event; short enough for a mirror to catch up. */
const REMEMBER_FAILURE_MS = 10_000;
const MOST_SCHEMAS = 4096;

export function isFramed(bytes: Buffer): boolean {
  return bytes[0] === 0 && bytes.length >= FRAME_BYTES;
}

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Decodes framed messages. Only the event or its schema can make a dead letter, never an outage. */
export class SchemaRegistry {
  private readonly schemas = new Map<number, { schema: Schema; expires: number }>();
  private readonly retrier: Retrier;

  static from(settings: KafkaSettings['registry'], logger: Logger): SchemaRegistry | undefined {
    if (settings.url === undefined) return undefined;
    const url = new URL(settings.url);
    const username = settings.username ?? percentDecode(url.username);
    const password = settings.password ?? percentDecode(url.password);
    const endpoint = {
      host: url.origin + url.pathname.replace(/\/+$/, ''),
      auth: username || password ? { username, password } : undefined,
      ca: readPem('registry.ca', settings.ca),
    };
    return new SchemaRegistry(endpoint, logger);
  }

  private constructor(
    private readonly endpoint: Endpoint,
    logger: Logger,
  ) {
    this.retrier = new Retrier(`the schema registry at ${endpoint.host}`, logger);
  }

  decodeIfKnown(bytes: Buffer): Decoded | undefined {
    if (bytes.length > LIMITS.eventBytes) return failure(TOO_LARGE);
    const entry = this.schemas.get(bytes.readInt32BE(1));
    if (!entry || (entry.expires !== Infinity && entry.expires < Date.now())) return undefined;
    return decode(entry.schema, bytes);
  }

  /** Waits for as long as the registry is down. Gives undefined if `signal` aborts first. */
  async fetchAndDecode(bytes: Buffer, signal: AbortSignal): Promise<Decoded | undefined> {
    const id = bytes.readInt32BE(1);
    // Most runs never need these libraries, and they are slow to load.
    const { fetchSchema } = await import('./schema-fetcher.js');
    const schema = await this.retrier.persist(() => fetchSchema(this.endpoint, id, signal), signal);
    if (!schema) return undefined;
    if (this.schemas.size >= MOST_SCHEMAS) this.schemas.clear();
    this.schemas.set(id, {
      schema,
      expires: 'problem' in schema ? Date.now() + REMEMBER_FAILURE_MS : Infinity,
    });
    return decode(schema, bytes);
  }
}

function decode(schema: Schema, bytes: Buffer): Decoded {
  if ('problem' in schema) return failure(schema.problem);
  try {
    return { value: schema.read(bytes.subarray(FRAME_BYTES)) };
  } catch (error) {
    return failure(`the event does not fit schema ${bytes.readInt32BE(1)}: ${reasonOf(error)}`);
  }
}
