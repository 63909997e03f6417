import { addCentres, lloyd } from '../clusterers/k-means.js';
import { nearestRows } from '../kernels.js';
import { type Matrix, zeros } from '../matrix.js';
import type { Random } from '../random.js';
import { everyRow } from './layout.js';

const ITERATIONS = 4;

/** At most `count` evenly spread rows: those nearest to the centres of k-means. */
export function centralRows(points: Matrix, count: number, random: Random): number[] {
  if (points.rows <= count) return everyRow(points);
  const centres = lloyd(points, addCentres(points, zeros(0, points.width), count, random), ITERATIONS);
  return [...new Set(nearestRows(centres, points).indices)];
}
