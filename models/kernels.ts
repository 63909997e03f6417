// Matrix work done by the native addon. In all of it, a row's result has the same bits whatever else is
// in the batch, and a distance that overflows or involves NaN counts as Infinity.
import { type Matrix, zeros } from './matrix.js';
import { addon, toInt32Array } from './network/addon.js';

export type Metric = 'euclidean' | 'manhattan';

/** Both are [queries x count], nearest first. */
export interface NearestRows {
  indices: Int32Array;
  /** Squared Euclidean. */
  distances: Float32Array;
}

export function multiply(a: Matrix, b: Matrix): Matrix {
  const product = zeros(a.rows, b.width);
  addon().multiply(b.rows, b.width, b.data, a.rows, a.width, a.data, product.data);
  return product;
}

/** Exact: a repeat of the query is at distance 0, and ties go to the lower index. */
export function nearestRows(queries: Matrix, rows: Matrix, count = 1): NearestRows {
  const indices = new Int32Array(queries.rows * count);
  const distances = new Float32Array(queries.rows * count);
  addon().nearestRows(
    rows.rows,
    rows.width,
    rows.data,
    queries.rows,
    queries.width,
    queries.data,
    count,
    indices,
    distances,
  );
  return { indices, distances };
}

/** [queries x counts]: for each count, the mean distance (not squared) to that many nearest rows. */
export function meanNearestDistances(
  queries: Matrix,
  rows: Matrix,
  counts: number[],
  metric: Metric,
): Matrix {
  const means = zeros(queries.rows, counts.length);
  addon().meanNearestDistances(
    rows.rows,
    rows.width,
    rows.data,
    queries.rows,
    queries.width,
    queries.data,
    toInt32Array('counts', counts),
    metric,
    means.data,
  );
  return means;
}
