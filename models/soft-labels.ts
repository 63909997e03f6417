// The core of the three methods in Ziko's thesis: a probability vector for each point, updated by a softmax.
import type { Graph } from './affinities/affinity.js';
import { type Matrix, rowOf } from './matrix.js';
import { argmax } from './statistics.js';

const MAX_PASSES = 40;
const TOLERANCE = 1e-4;

export function softmaxRows({ rows, width, data }: Matrix): Matrix {
  const shares = new Float32Array(data.length);
  for (let start = 0; start < data.length; start += width) {
    let [most, total] = [-Infinity, 0];
    for (let at = start; at < start + width; at++) most = Math.max(most, data[at]);
    for (let at = start; at < start + width; at++) total += shares[at] = Math.exp(data[at] - most);
    for (let at = start; at < start + width; at++) shares[at] /= total;
  }
  return { rows, width, data: shares };
}

export function hardLabels(scores: Matrix): Int32Array {
  return new Int32Array(scores.rows).map((_, row) => argmax(rowOf(scores, row)));
}

export function oneHot(labels: ArrayLike<number>, width: number): Matrix {
  const data = new Float32Array(labels.length * width);
  for (let i = 0; i < labels.length; i++) data[i * width + labels[i]] = 1;
  return { rows: labels.length, width, data };
}

/** The logits a + lambda W s. */
export function withNeighbours(unary: Matrix, graph: Graph, beliefs: Matrix, lambda: number): Matrix {
  const { size, starts, targets, weights } = graph;
  const { width } = unary;
  const data = unary.data.slice();
  for (let i = 0; i < size; i++) {
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const [weight, from] = [lambda * weights[at], targets[at] * width];
      for (let j = 0; j < width; j++) data[i * width + j] += weight * beliefs.data[from + j];
    }
  }
  return { ...unary, data };
}

/** Repeats s = softmax(a + lambda W s) from s = softmax(a) until it is stable. Returns the last logits. */
export function propagate(unary: Matrix, graph: Graph, lambda: number, passes = MAX_PASSES): Matrix {
  let [logits, beliefs] = [unary, softmaxRows(unary)];
  for (let pass = 0; pass < passes; pass++) {
    logits = withNeighbours(unary, graph, beliefs, lambda);
    const next = softmaxRows(logits);
    let change = 0;
    for (let at = 0; at < next.data.length; at++) change += Math.abs(next.data[at] - beliefs.data[at]);
    beliefs = next;
    if (change < TOLERANCE * unary.rows) break;
  }
  return logits;
}
