import { type NearestRows, nearestRows } from '../kernels.js';
import { type Matrix, squaredDistance } from '../matrix.js';
import { groupBy } from '../statistics.js';

/** Each row's `k` nearest other rows. There must be more than `k` rows. */
export function nearestOthers(points: Matrix, k: number): NearestRows {
  const found = nearestRows(points, points, k + 1);
  const indices = new Int32Array(points.rows * k);
  const distances = new Float32Array(points.rows * k);
  for (let row = 0; row < points.rows; row++) {
    // Among repeats, a row need not be first in its own list, or be in it at all.
    for (let from = row * (k + 1), to = row * k; to < (row + 1) * k; from++) {
      if (found.indices[from] === row) continue;
      indices[to] = found.indices[from];
      distances[to++] = found.distances[from];
    }
  }
  return { indices, distances };
}

/** Leave-one-out accuracy of a vote among the `k` nearest. A tied vote goes to the lowest label. */
export function neighbourAccuracy(points: Matrix, labels: ArrayLike<number>, k: number): number {
  const { indices } = nearestOthers(points, k);
  let right = 0;
  for (let row = 0; row < points.rows; row++) {
    const votes = groupBy(indices.subarray(row * k, (row + 1) * k).map((other) => labels[other]));
    const [[winner]] = [...votes].sort(([a, forA], [b, forB]) => forB.length - forA.length || a - b);
    if (winner === labels[row]) right++;
  }
  return right / points.rows;
}

export interface Preservation {
  /** 1 less a penalty for each neighbour in the embedding, by how far it is in the input (Venna and Kaski). */
  trustworthiness: number;
  /** The share of the `k` nearest in the embedding that are among the `k` nearest in the input. */
  recall: number;
}

/**
 * Needs more than `2k` rows, and time quadratic in them. Rows at the same distance share the best
 * rank, since no embedding could tell repeats apart.
 */
export function neighbourPreservation(inputs: Matrix, embeddings: Matrix, k: number): Preservation {
  const { rows } = inputs;
  const { indices } = nearestOthers(embeddings, k);
  const distances = new Float64Array(rows);
  let [penalty, kept] = [0, 0];
  for (let row = 0; row < rows; row++) {
    for (let other = 0; other < rows; other++) distances[other] = squaredDistance(inputs, row, inputs, other);
    distances[row] = Infinity;
    for (const neighbour of indices.subarray(row * k, (row + 1) * k)) {
      let rank = 1;
      for (let other = 0; other < rows; other++) if (distances[other] < distances[neighbour]) rank++;
      if (rank <= k) kept++;
      else penalty += rank - k;
    }
  }
  return {
    trustworthiness: 1 - (2 * penalty) / (rows * k * (2 * rows - 3 * k - 1)),
    recall: kept / (rows * k),
  };
}
