import { columnMeans, type Matrix, squaredDistance } from '../matrix.js';
import { median } from '../statistics.js';

/** The share of items whose id differs. */
export function churn(before: ArrayLike<number>, after: ArrayLike<number>): number {
  let changed = 0;
  for (let i = 0; i < before.length; i++) if (before[i] !== after[i]) changed++;
  return changed / before.length;
}

/** The root mean square distance of the rows from their mean. */
export function radius(points: Matrix): number {
  const centre = { rows: 1, width: points.width, data: columnMeans(points) };
  let total = 0;
  for (let row = 0; row < points.rows; row++) total += squaredDistance(points, row, centre, 0);
  return Math.sqrt(total / points.rows);
}

/** The median row's displacement over the radius of `before`; null where that is a single point. */
export function movement(before: Matrix, after: Matrix): number | null {
  const size = radius(before);
  const steps = Array.from({ length: before.rows }, (_, row) =>
    Math.sqrt(squaredDistance(before, row, after, row)),
  );
  return size > 0 ? median(steps) / size : null;
}
