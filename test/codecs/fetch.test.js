import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import fc from 'fast-check';
import { decodeRecord } from '#connectors/kafka/client/decode-record.js';
import { BatchQueue } from '#connectors/kafka/input/batch-queue.js';
import { KafkaBatch } from '#connectors/kafka/input/kafka-batch.js';

const load = (name) => createRequire(import.meta.url)(`kafkajs/src/protocol/${name}`);
const [Decoder, encode, standard] = ['decoder', 'recordBatch/record/v0', 'recordBatch/record/v0/decoder'].map(
  load,
);

test("a fetched record is decoded as kafkajs's own decoder does it", () => {
  const bytes = fc
    .oneof(
      fc.uint8Array(),
      fc.constantFrom(63, 64, 8192).map((size) => new Uint8Array(size)),
    )
    .map(Buffer.from);
  const record = fc.record({
    offsetDelta: fc.nat(100_000),
    timestampDelta: fc.integer({ min: -(2 ** 30), max: 2 ** 30 }),
    key: fc.option(bytes),
    value: fc.option(bytes),
    headers: fc.dictionary(
      fc.stringMatching(/^[a-cé]{1,3}$/),
      fc.oneof(bytes, fc.array(bytes, { maxLength: 3 })),
    ),
  });
  const context = fc.record({
    firstOffset: fc.constantFrom('0', '4000000000', '9007199254740993'),
    firstTimestamp: fc.constantFrom('-1', '1700000000123'),
    maxTimestamp: fc.constant('1700000000999'),
    timestampType: fc.nat(1),
    magicByte: fc.constant(2),
    isControlBatch: fc.boolean(),
  });
  const property = fc.property(record, context, (fields, batch) => {
    const body = new Decoder(encode(fields).buffer).readVarIntBytes();
    assert.deepEqual(decodeRecord(new Decoder(body), batch), standard(new Decoder(body), batch));
  });
  assert.notEqual(decodeRecord, standard);
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('small fetches that wait are joined, within a partition and in its order', () => {
  const [a, b] = [0, 1].map((partition) => ({ topic: 't', partition }));
  const fetch = (lease, from, to) =>
    new KafkaBatch(
      lease,
      Array.from({ length: to - from }, (_, i) => ({ offset: String(from + i) })),
      to,
    );
  const queue = new BatchQueue();
  for (const batch of [
    fetch(a, 0, 2),
    fetch(b, 0, 1),
    fetch(a, 2, 3),
    fetch(a, 3, 1027),
    fetch(a, 1027, 1028),
  ])
    queue.push(batch);

  const taken = Array.from({ length: 4 }, () => queue.shift());
  assert.deepEqual(
    taken.map(({ partition, messages, end }) => [partition, messages[0].offset, messages.length, end]),
    [
      [0, '0', 3, 3],
      [1, '0', 1, 1],
      [0, '3', 1024, 1027],
      [0, '1027', 1, 1028],
    ],
  );
  assert.equal(queue.shift(), undefined);
});
