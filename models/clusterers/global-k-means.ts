// Global k-means++, from Vardakas's thesis "Clustering Methods based on Deep Learning and Unimodality Testing".
import { nearestRows } from '../kernels.js';
import { columnMeans, type Matrix, selectRows, stackRows } from '../matrix.js';
import type { Random } from '../random.js';
import { converge, type Solution } from './k-means.js';

export interface Search {
  /** Tried for each new centre. */
  candidates: number;
  /** Each candidate lowers the chances of the points around it, which spreads them out. */
  sequential?: boolean;
}

/**
 * Distinct points, each with a chance in proportion to its gap. With `gapsTo`, a drawn point counts
 * as a centre for the later draws.
 */
export function drawCandidates(
  squares: ArrayLike<number>,
  count: number,
  random: Random,
  gapsTo?: (point: number) => ArrayLike<number>,
): number[] {
  const gaps = Float64Array.from(squares, (gap) => Math.max(gap, 0));
  const drawn: number[] = [];
  while (drawn.length < count) {
    const point = random.weighted(gaps);
    if (point < 0) break;
    drawn.push(point);
    gaps[point] = 0;
    const fresh = gapsTo?.(point);
    if (fresh) gaps.forEach((gap, i) => (gaps[i] = Math.min(gap, Math.max(fresh[i], 0))));
  }
  return drawn;
}

/** The solution for every count of centres from the start's up to k, or until every point is on a centre. */
export function globalKMeans(
  points: Matrix,
  k: number,
  { candidates, sequential }: Search,
  random: Random,
  start: Matrix = { rows: 1, width: points.width, data: columnMeans(points) },
): Solution[] {
  const gapsTo = (point: number): Float32Array => nearestRows(points, selectRows(points, [point])).distances;
  const path = [converge(points, start)];
  for (let last = path[0]; last.centres.rows < k; last = path[path.length - 1]) {
    const tried = drawCandidates(last.squares, candidates, random, sequential ? gapsTo : undefined)
      .map((point) => converge(points, stackRows([last.centres, selectRows(points, [point])])))
      .filter(({ centres }) => centres.rows > last.centres.rows);
    if (tried.length === 0) break;
    path.push(tried.reduce((best, other) => (other.error < best.error ? other : best)));
  }
  return path;
}
