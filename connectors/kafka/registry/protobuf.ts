import protobuf from 'protobufjs';

/** Protobuf leaves zeros out of a message, but to a model a zero is not a missing value. */
const AS_JSON = { defaults: true, longs: Number, enums: String, bytes: String };

/** Field numbers start at 1, so no message starts with a byte below this. */
const LOWEST_TAG = 8;

function messageTypes(namespace: protobuf.NamespaceBase): protobuf.Type[] {
  return namespace.nestedArray.filter((nested) => nested instanceof protobuf.Type);
}

/**
 * The registry library always takes a file's first message, renames fields to camel case and lacks the
 * well-known types, so its Protobuf reader is not used. `files` holds the schema, then those it imports.
 */
export function protobufReader(files: string[]): (payload: Buffer) => unknown {
  const root = new protobuf.Root();
  const parse = (text: string): protobuf.IParserResult => protobuf.parse(text, root, { keepCase: true });
  const main = parse(files[0]);
  const topLevel = messageTypes(main.package ? root.define(main.package) : root);
  const imports = [main, ...files.slice(1).map(parse)].flatMap((file) => file.imports ?? []);
  for (const path of new Set(imports)) {
    const wellKnown = protobuf.common.get(path);
    if (wellKnown?.nested) root.addJSON(wellKnown.nested);
  }
  root.resolveAll();

  return (payload) => {
    const reader = protobuf.Reader.create(payload);
    let type: protobuf.Type | undefined;
    for (const index of readPath(reader, payload)) {
      type = (type ? messageTypes(type) : topLevel)[index];
      if (!type) throw new Error(`it has no message at index ${index}`);
    }
    return type!.toObject(type!.decode(reader), AS_JSON);
  };
}

/**
 * Confluent's serialisers say which message of the file follows: a count, then an index for each level of
 * nesting, all zigzag varints. A count of 0 is short for the first message. Some producers write no path.
 */
function readPath(reader: protobuf.Reader, payload: Buffer): number[] {
  const count = payload[0] < LOWEST_TAG ? reader.sint32() : 0;
  return count > 0 ? Array.from({ length: count }, () => reader.sint32()) : [0];
}
