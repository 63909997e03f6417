import { nearestRows } from '../kernels.js';
import { type Matrix, rowOf, selectRows, zeros } from '../matrix.js';
import type { Random } from '../random.js';
import { sum } from '../statistics.js';

export interface Solution {
  centres: Matrix;
  labels: Int32Array;
  /** Each point's squared distance to its centre, and their sum. */
  squares: Float32Array;
  error: number;
}

const MAX_ITERATIONS = 40;
const TOLERANCE = 1e-3;

/**
 * The mean of each group. One with no member is left out, or takes its row of `fallback`. Labels under 0 belong
 * to no group.
 */
export function groupMeans(
  { rows, width, data }: Matrix,
  labels: ArrayLike<number>,
  groups: number,
  fallback?: Matrix,
): Matrix {
  const sums = new Float64Array(groups * width);
  const counts = new Int32Array(groups);
  for (let i = 0; i < rows; i++) {
    const group = labels[i];
    if (group < 0) continue;
    counts[group]++;
    for (let j = 0; j < width; j++) sums[group * width + j] += data[i * width + j];
  }
  const means = {
    rows: groups,
    width,
    data: new Float32Array(sums.map((total, at) => total / counts[Math.floor(at / width)])),
  };
  if (fallback) {
    counts.forEach((count, group) => count === 0 && rowOf(means, group).set(rowOf(fallback, group)));
    return means;
  }
  return selectRows(
    means,
    [...counts.keys()].filter((group) => counts[group] > 0),
  );
}

/** Adds centres by k-means++ until there are `count`, or until every point is on one. */
export function addCentres(points: Matrix, centres: Matrix, count: number, random: Random): Matrix {
  if (centres.rows >= count) return centres;
  const grown = zeros(count, points.width);
  grown.data.set(centres.data);
  const gaps =
    centres.rows > 0 ? nearestRows(points, centres).distances : new Float32Array(points.rows).fill(1e30);
  let filled = centres.rows;
  for (let total = sum(gaps); filled < count && total > 0; total = sum(gaps)) {
    let point = 0;
    for (let left = random.uniform() * total; point < points.rows - 1 && left >= gaps[point]; point++) {
      left -= gaps[point];
    }
    grown.data.set(rowOf(points, point), filled++ * points.width);
    nearestRows(points, selectRows(points, [point])).distances.forEach(
      (gap, i) => (gaps[i] = Math.min(gaps[i], gap)),
    );
  }
  return { rows: filled, width: points.width, data: grown.data.slice(0, filled * points.width) };
}

/** Lloyd's iterations. A centre that loses all its points is dropped. */
export function lloyd(points: Matrix, centres: Matrix, iterations: number): Matrix {
  for (let i = 0; i < iterations; i++) {
    centres = groupMeans(points, nearestRows(points, centres).indices, centres.rows);
  }
  return centres;
}

/** Lloyd's iterations until the error all but stops falling. With 0 iterations, it only assigns the points. */
export function converge(points: Matrix, centres: Matrix, iterations = MAX_ITERATIONS): Solution {
  for (let before = Infinity; ; iterations--) {
    const { indices: labels, distances: squares } = nearestRows(points, centres);
    const error = sum(squares);
    if (iterations === 0 || error >= (1 - TOLERANCE) * before) return { centres, labels, squares, error };
    [centres, before] = [groupMeans(points, labels, centres.rows), error];
  }
}
