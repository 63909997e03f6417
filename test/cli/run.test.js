import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { Packr } from 'msgpackr';
import { driftmap, fromLines, launch, scratch, toLines } from '../support/cli.js';
import { idsOf, mixture, nmi, secondHalf, times } from '../support/streams.js';

const results = (stdout) => fromLines(stdout).map((record) => ({ ...record, source: '' }));

test('each event gives one record of the documented shape, in order', async (t) => {
  const { vectors, labels } = mixture().stream(1500);
  const events = vectors.map(([a, b, ...rest], i) => ({
    host: `h${i % 3}`,
    at: 1_700_000_000 + i,
    cpu: { a, b },
    rest,
  }));
  const input = scratch(t)('events.jsonl', toLines(events));
  const { code, stdout, stderr } = await driftmap(['run', '--input', input, '--key', 'host', '--time', 'at']);
  const records = fromLines(stdout);

  assert.equal(code, 0);
  assert.match(stderr, /1,500 events in .* 1,500 records, 0 dead letters/);
  assert.deepEqual(
    records.map(({ offset }) => offset),
    times(1500, (i) => i),
  );
  const { embedding, confidence, anomaly_score: score, model, space, cluster, ...rest } = records[1];
  assert.deepEqual(rest, {
    key: 'h1',
    timestamp: '2023-11-14T22:13:21.000Z',
    source: input,
    partition: 0,
    offset: 1,
    anomaly: false,
    reasons: [],
    warming: true,
  });
  assert.ok(embedding.length === 16 && embedding.every(Number.isFinite));
  assert.ok(confidence > 0 && confidence <= 1 && score > 0 && cluster >= 0 && model === 1);
  assert.ok(records.every((record) => record.space === space));
  assert.equal(records.at(-1).warming, false);
  assert.ok(nmi(secondHalf(labels), secondHalf(idsOf(records))) > 0.98);
});

test('one seed gives the same bytes, and the first half does not depend on the second', async (t) => {
  const { events } = mixture({ gap: 6 }).stream(12_000);
  const run = async (part, seed) =>
    (await driftmap(['run', '--input', '-', '--seed', seed], { input: toLines(part) })).stdout;
  const file = scratch(t)('events.jsonl', toLines(events));
  const [whole, half, other] = [
    await run(events, '5'),
    await run(events.slice(0, 6000), '5'),
    await run(events.slice(0, 600), '6'),
  ];
  const again = await driftmap(['run', '--input', file, '--seed', '5']);

  assert.ok(again.stdout.replaceAll(JSON.stringify(file), '"stdin"') === whole);
  assert.equal(fromLines(half).length, 6000);
  assert.ok(whole.startsWith(half));
  assert.ok(!whole.startsWith(other));
});

test('JSON Lines, CSV and MessagePack, gzipped or not, give the same records', async (t) => {
  const path = scratch(t);
  const { events } = mixture({ width: 3 }).stream(600);
  const packr = new Packr({ useRecords: false });
  const csv = ['x2,x0,x1', ...events.map(({ x0, x1, x2 }) => [x2, x0, x1].join())].join('\n');
  const expected = results((await driftmap(['run', '--input', path('a.jsonl', toLines(events))])).stdout);
  assert.equal(expected.length, 600);
  for (const file of [
    path('a.csv', csv),
    path('a.csv.gz', gzipSync(csv)),
    path('a.msgpack', Buffer.concat(events.map((event) => Buffer.from(packr.pack(event))))),
  ]) {
    assert.deepEqual(results((await driftmap(['run', '--input', file])).stdout), expected, file);
  }
});

test('bad events become dead letters with position, bytes and reason, and the stream goes on', async (t) => {
  const path = scratch(t);
  const lines = mixture()
    .stream(700)
    .vectors.map((v) => JSON.stringify({ v }));
  const bad = new Map([
    [3, ['{"v": [1, 2', /JSON/]],
    [40, ['{"v":[1,2,3]}', /length 3.*length 8/]],
    [41, ['{}', /nothing usable/]],
    [600, [`${'{"a":'.repeat(40)}1${'}'.repeat(40)}`, /32/]],
    [601, [JSON.stringify({ v: Array(20_000).fill(0) }), /16384 values/]],
    [602, ['17', /not an object/]],
    [603, ['{"other":1}', /nothing usable/]],
  ]);
  for (const [at, [line]] of bad) lines[at] = line;
  const input = path('in.jsonl', lines.join('\n'));
  const { code, stdout, stderr } = await driftmap([
    'run',
    '--input',
    input,
    '--dead-letter',
    path('dead.jsonl'),
  ]);
  const letters = fromLines(readFileSync(path('dead.jsonl')));

  assert.equal(code, 0);
  assert.match(stderr, /693 records, 7 dead letters/);
  assert.deepEqual(
    fromLines(stdout).map(({ offset }) => offset),
    [...lines.keys()].filter((i) => !bad.has(i)),
  );
  assert.deepEqual(
    letters.map(({ offset }) => offset),
    [...bad.keys()],
  );
  for (const { offset, bytes, reason } of letters) {
    assert.equal(Buffer.from(bytes, 'base64').toString(), bad.get(offset)[0]);
    assert.match(reason, bad.get(offset)[1]);
  }
  assert.match((await driftmap(['run', '--input', input])).stderr, /40.*length 3/);
});

test('a bad flag, config or path gives one line and a non-zero exit', async (t) => {
  const path = scratch(t);
  const input = path('in.csv', 'latency,cpu\n1,2\n3,4\n');
  const cases = [
    [['--inptu', input], /unknown option '--inptu'.*--input/],
    [['--input', path('absent.csv')], /absent\.csv/],
    [['--input', input, '--seed', 'x'], /--seed/],
    [['--input', input, '--method', 'pca'], /--method.*neg-tsne/],
    [['--input', input, '--fields', 'latncy'], /"latncy".*did you mean "latency"/],
    [['--input', input, '--horizon', '5m'], /--horizon.*--time/],
    [['--input', input, '--output', input], /in\.csv/],
    [['--input', input, '--topic', 'a'], /--topic cannot be used with --input/],
    [
      ['--input', input, '--config', path('a.yaml', 'sensitivty: 2')],
      /"sensitivty".*did you mean "sensitivity"/,
    ],
    [
      ['--input', input, '--config', path('b.yaml', 'kafka:\n  sasl: {password: "hunter2')],
      /b\.yaml: line \d/,
    ],
    [['--input', input, '--config', path('absent.yaml')], /no such file/],
    [['--brokers', 'nowhere', '--topic', 'a'], /--brokers.*HOST:PORT/],
    [[], /--input FILE, or --brokers/],
  ];
  for (const [args, expected] of cases) {
    const { code, stdout, stderr } = await driftmap(['run', ...args]);
    assert.ok(code > 0 && stdout === '', args.join(' '));
    assert.equal(stderr.trim().split('\n').length, 1, stderr);
    assert.match(stderr, expected);
    assert.doesNotMatch(stderr, /hunter2/);
  }
  assert.equal(readFileSync(input, 'utf8'), 'latency,cpu\n1,2\n3,4\n');
  assert.ok(!existsSync(path('absent.csv')));
});

test('flags win over variables, and variables over the config file', async (t) => {
  const config = scratch(t)('config.yaml', 'input: "-"\ndimensions: 3\n');
  const input = toLines(mixture().stream(30).events);
  const width = async (args, env) =>
    fromLines((await driftmap(['run', '--config', config, ...args], { input, env })).stdout)[0].embedding
      .length;
  assert.equal(await width([]), 3);
  assert.equal(await width([], { DRIFTMAP_DIMENSIONS: '4' }), 4);
  assert.equal(await width(['--dimensions', '5'], { DRIFTMAP_DIMENSIONS: '4' }), 5);
});

test('a slow pipe gets its records and sees the warm-up, and SIGTERM ends it cleanly', async () => {
  const { events } = mixture().stream(60);
  const { child, until, ended } = launch(['run', '--input', '-']);
  child.stdin.write(toLines(events.slice(0, 2)));
  await until(({ stdout, stderr }) => stdout.split('\n').length === 3 && /warming up: 2 of/.test(stderr));
  child.stdin.write(toLines(events.slice(2)));
  await until(({ stdout }) => stdout.split('\n').length === 61);
  child.kill('SIGTERM');
  const { code, stdout, stderr } = await ended;

  assert.equal(code, 0);
  assert.match(stderr, /warming up: 60 of 1000/);
  assert.deepEqual(
    fromLines(stdout).map(({ embedding }) => embedding === null),
    times(60, (i) => i < 2),
  );
});

test('a reader that leaves early, as head does, ends the run quietly', async (t) => {
  const input = scratch(t)('in.jsonl', toLines(mixture().stream(5000).events));
  const { child, until, ended } = launch(['run', '--input', input]);
  await until(({ stdout }) => stdout.length > 0);
  child.stdout.destroy();
  const { code, stderr } = await ended;
  assert.equal(code, 0);
  assert.doesNotMatch(stderr, /error|EPIPE/i);
});

test('--backend wasm finds the same clusters', async () => {
  const { events, labels } = mixture().stream(60);
  const { stdout, stderr } = await driftmap(['run', '--input', '-', '--backend', 'wasm'], {
    input: toLines(events),
  });
  assert.match(stderr, /wasm/i);
  assert.ok(nmi(labels, idsOf(fromLines(stdout))) > 0.9);
});
