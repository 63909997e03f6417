// The native back end against TensorFlow.js on WASM, and the native search kernels, on one thread.
import { cpus } from 'node:os';
import { meanNearestDistances, nearestRows } from '#models/kernels.js';
import { loadBackend } from '#models/network/backends.js';
import { createNetwork, startTraining } from '#models/network/network.js';
import { negTsne } from '#models/objectives/neg-tsne.js';
import { Random } from '#models/random.js';

const SIZES = [64, 128, 128, 16];
const ROWS = 512;
const EDGES = 256;
const NEGATIVES = 5;
const MEMORY = 8000;
const STEPS_A_CALL = 10;
const ROUNDS = 10;
const ROUND_MS = 60;

const random = Random.seeded(1);

function normalRows(rows, width) {
  return { rows, width, data: Float32Array.from({ length: rows * width }, () => random.normal()) };
}

/** Median milliseconds a call. Tasks take turns, so that a busy spell of the machine hits all alike. */
function time(...tasks) {
  const samples = tasks.map(() => []);
  for (let round = 0; round <= ROUNDS; round++) {
    tasks.forEach((task, i) => {
      const end = performance.now() + ROUND_MS;
      do {
        const start = performance.now();
        task();
        // Round 0 warms up.
        if (round > 0) samples[i].push(performance.now() - start);
      } while (performance.now() < end);
    });
  }
  return samples.map((times) => times.sort((a, b) => a - b)[times.length >> 1]);
}

function printTable(rows) {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const [head, ...body] = rows.map((row) => row.map((cell, i) => cell.padEnd(widths[i])));
  console.log();
  for (const row of [head, widths.map((width) => '-'.repeat(width)), ...body]) {
    console.log(`| ${row.join(' | ')} |`);
  }
}

const backends = [await loadBackend('native'), await loadBackend('wasm')];
const network = createNetwork(SIZES, random);
const batch = normalRows(ROWS, SIZES[0]);
const inputs = normalRows(MEMORY, SIZES[0]);
const edgeBatches = Array.from({ length: 64 }, () => ({
  points: random.choose(MEMORY, 2 * EDGES),
  negatives: Int32Array.from({ length: EDGES * NEGATIVES }, () => random.integer(2 * EDGES)),
}));

function forwardTask(backend) {
  return () => backend.forward(network, batch);
}

function trainingTask(backend) {
  const state = startTraining(network);
  let drawn = 0;
  const nextBatch = () => edgeBatches[drawn++ % edgeBatches.length];
  const run = {
    inputs,
    objective: negTsne(1),
    nextBatch,
    steps: STEPS_A_CALL,
    learningRate: 2e-3,
    averaging: 0.01,
  };
  return () => backend.train(state, run);
}

function compare(name, makeTask, perCall, target) {
  const [native, wasm] = time(...backends.map(makeTask)).map((ms) => ms / perCall);
  const verdict = `${target}x, ${wasm / native >= target ? 'met' : 'missed'}`;
  return [
    name,
    `${native.toFixed(3)} ms`,
    `${wasm.toFixed(3)} ms`,
    `${(wasm / native).toFixed(1)}x`,
    verdict,
  ];
}

function timeSearch(name, rowCount, width, search) {
  const queries = normalRows(ROWS, width);
  const rows = normalRows(rowCount, width);
  const [ms] = time(() => search(queries, rows));
  return [name, `${rowCount} x ${width}`, `${((1000 * ms) / ROWS).toFixed(2)} us`];
}

console.log(`${cpus()[0]?.model}, Node ${process.version}, ${backends[0].device}`);
printTable([
  [SIZES.join('-'), 'Native', 'WASM', 'Ratio', 'Target'],
  compare(`forward, ${ROWS} rows`, forwardTask, 1, 5),
  compare(`training step, ${EDGES} edges, ${NEGATIVES} negatives`, trainingTask, STEPS_A_CALL, 15),
]);
printTable([
  [`Search, ${ROWS} queries a call`, 'Rows', 'A query'],
  timeSearch('nearest row', 200, 16, (queries, rows) => nearestRows(queries, rows)),
  timeSearch('16 nearest rows', MEMORY, 64, (queries, rows) => nearestRows(queries, rows, 16)),
  ...['euclidean', 'manhattan'].map((metric) =>
    timeSearch(`mean of 8 and 128 nearest, ${metric}`, 1024, 32, (queries, rows) =>
      meanNearestDistances(queries, rows, [8, 128], metric),
    ),
  ),
]);
