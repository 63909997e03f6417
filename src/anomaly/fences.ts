import { quantile } from '../../models/statistics.js';
import type { Table } from '../features/layout.js';

/**
 * By column, how far below and above its centre a value may lie. Among many fields, one wild value
 * hardly moves a distance, so each field is also watched by itself.
 */
export interface Fences {
  below: Float64Array;
  above: Float64Array;
}

/** A fence stands at least this many deviations from the centre. */
export const FENCE_DEVIATIONS = 7;
/** From the 85th to the 97th percentile a tail grows by some factor. Its limit is this many such steps further. */
const TAIL_STEPS = 2.2;
const MAX_STEP = 10;

/** The values past which a sorted column's tails do not plausibly go. A heavy tail gets far more room. */
export function tailLimits(sorted: Float64Array): [low: number, high: number] {
  const middle = quantile(sorted, 0.5);
  const beyond = (body: number, tail: number): number => {
    const [near, far] = [quantile(sorted, body) - middle, quantile(sorted, tail) - middle];
    return far === 0 ? middle : middle + far * Math.min(Math.abs(far / near), MAX_STEP) ** TAIL_STEPS;
  };
  return [beyond(0.15, 0.03), beyond(0.85, 0.97)];
}

/** For each row, its wildest value's distance from the centre, in fences; 0 if all are within. */
export function breaches(
  { below, above }: Fences,
  centre: Float64Array,
  { rows, width, data }: Table,
): Float32Array {
  const worst = new Float32Array(rows);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < width; j++, at++) {
      const gap = data[at] - centre[j];
      if (gap > above[j]) worst[i] = Math.max(worst[i], gap / above[j]);
      else if (-gap > below[j]) worst[i] = Math.max(worst[i], -gap / below[j]);
    }
  }
  return worst;
}
