// FastICA's one-unit iteration (Hyvärinen and Oja, 1997).
import { principalComponents, scaleColumns } from '../decompositions.js';
import { multiply } from '../kernels.js';
import { type Matrix, rowOf, subtractRow, transpose, unitRows, withWidth, zeros } from '../matrix.js';
import type { Random } from '../random.js';

const ITERATIONS = 30;
/** Directions with less than this share of the largest variance are left out. */
const LEAST_VARIANCE = 1e-4;

/** As rows, not of unit length: directions along which the points look least like a Gaussian, whatever their spread. */
export function independentAxes(points: Matrix, count: number, random: Random): Matrix {
  const { mean, axes, variances } = principalComponents(points, points.width, random);
  const kept = variances.filter((variance) => variance > LEAST_VARIANCE * variances[0]);
  if (kept.length === 0) return zeros(0, points.width);
  const factors = kept.map((variance) => variance ** -0.5);
  const whitening = scaleColumns(withWidth(axes, kept.length), factors);
  const white = multiply(subtractRow(points, mean), whitening);
  const columns = transpose(white);
  let directions = zeros(count, white.width);
  directions.data.forEach((_, at, data) => (data[at] = random.normal()));
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const last = unitRows(directions);
    const bent = multiply(last, columns);
    bent.data.forEach((value, at, data) => (data[at] = Math.tanh(value)));
    directions = multiply(bent, white);
    for (let i = 0; i < count; i++) {
      const slope = rowOf(bent, i).reduce((total, value) => total + 1 - value * value, 0);
      rowOf(directions, i).forEach((value, j, row) => (row[j] = value - slope * rowOf(last, i)[j]));
    }
  }
  return multiply(unitRows(directions), transpose(whitening));
}
