// From "Robust Embedded Deep K-means Clustering" (Zhang, Tong, Xia and Zhu).
import { multiply, nearestRows } from '../kernels.js';
import { type Matrix, rowOf, selectRows, zeros } from '../matrix.js';
import { download, upload } from '../network/tensor-network.js';
import { median, sum } from '../statistics.js';
import { autoencoder } from './autoencoder.js';
import { someCodes, tendCentres } from './centres.js';
import { type Joint, pressureOf, valuesOf } from './joint.js';
import { squaredLengths, weighted } from './tensor-math.js';

const WEIGHT = 0.1;
const ITERATIONS = 5;
/** The share by which all weights shrink before each stage. */
const DECAY = 1e-3;

/** Like the squared distance r^2 for small r, and like r past delta. */
export function deltaNorm(r: number, delta: number): number {
  return ((1 + delta) * r * r) / (r + delta);
}

/** The weight D with which D r^2 has the delta-norm's slope. */
export function deltaWeight(r: number, delta: number): number {
  return ((1 + delta) * (r + 2 * delta)) / (2 * (r + delta) ** 2);
}

/** One round of k-means under the delta-norm. A centre with no members stays. */
export function reweightedCentres(points: Matrix, centres: Matrix, delta: number): Matrix {
  const { indices, distances } = nearestRows(points, centres);
  const weights = zeros(centres.rows, points.rows);
  indices.forEach((centre, i) => (rowOf(weights, centre)[i] = deltaWeight(Math.sqrt(distances[i]), delta)));
  const moved = multiply(weights, points);
  for (let c = 0; c < centres.rows; c++) {
    const total = sum(rowOf(weights, c));
    rowOf(moved, c).set(total > 0 ? rowOf(moved, c).map((value) => value / total) : rowOf(centres, c));
  }
  return moved;
}

export const redKc: Joint = (task) => {
  const { encoder, state } = task;
  const encode = autoencoder(task);
  return (stage) => {
    const kept = tendCentres(task, stage);
    const points = someCodes(task, stage.codes);
    let centres = valuesOf(kept);
    const delta = Math.max(Math.sqrt(median(nearestRows(points, centres).distances)), 0.01);
    for (let i = 0; i < ITERATIONS; i++) centres = reweightedCentres(points, centres, delta);
    for (const values of [kept.parameters, kept.average]) values.set(centres.data);
    for (const { parameters } of [encoder, state.networks.decoder])
      parameters.forEach((value, at) => (parameters[at] = (1 - DECAY) * value));

    return (tape) => {
      const { tf } = tape;
      const { codes, error } = encode(tape, stage);
      const { indices, distances } = nearestRows(download(codes), centres);
      const weights = tf.tensor1d(distances.map((square) => deltaWeight(Math.sqrt(square), delta)));
      const own = tf.mean(
        tf.mul(squaredLengths(tf, tf.sub(codes, upload(tf, selectRows(centres, indices)))), weights),
      );
      return weighted(tf, [1, error()], [WEIGHT * pressureOf(task), own]);
    };
  };
};
