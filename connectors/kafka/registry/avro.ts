import avro from 'avsc';
import { LIMITS } from '#src/limits.js';
import { TOO_DEEP } from '#src/pipeline/decoded.js';

/** avsc refuses a long past 2^53, such as a time in nanoseconds. For a feature, the nearest double will do. */
const ROUNDED_LONG = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => Number(bytes.readBigInt64LE()),
  toBuffer(value: number) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(BigInt(value));
    return bytes;
  },
  fromJSON: Number,
  toJSON: Number,
  isValid: Number.isInteger,
  compare: (left: number, right: number) => Math.sign(left - right),
});

export const AVRO_OPTIONS = {
  typeHook(schema: unknown): avro.Type | undefined {
    const type = typeof schema === 'object' ? (schema as { type?: unknown } | null)?.type : schema;
    return type === 'long' ? ROUNDED_LONG : undefined;
  },
};

/** What JSON would have given: plain objects, bytes in base64, and a union's value without its wrapper. */
export function plainAvro(value: unknown, depth = 0): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Buffer.isBuffer(value)) return value.toString('base64');
  if (depth > LIMITS.depth) throw new Error(TOO_DEEP);
  if (Array.isArray(value)) return value.map((item) => plainAvro(item, depth + 1));
  if ('unwrap' in value && typeof value.unwrap === 'function') {
    return plainAvro((value as { unwrap(): unknown }).unwrap(), depth);
  }
  return Object.fromEntries(
    Object.entries(value).map(([name, field]) => [name, plainAvro(field, depth + 1)]),
  );
}
