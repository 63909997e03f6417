import { meanNearestDistances } from '../../models/kernels.js';
import { type Matrix, selectRows } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { ascending, clamp, median, quantile } from '../../models/statistics.js';
import { pickRows, type Table } from '../features/layout.js';
import type { Transform } from '../features/transform.js';
import { combine, type Yardstick } from './model.js';
import { fitAnomalySpace, locate } from './space.js';

const NEAR = 12;
const WIDE_SHARE = 0.25;
/** In deviations: where most events are identical, this stands in for their usual distance. */
const LEAST_TYPICAL = 0.5;
const BLOCKS = 5;

export interface Measured {
  yardstick: Yardstick;
  /** Every row of the table in the yardstick's space, and its score. */
  located: Matrix;
  scores: Float32Array;
}

/** Fits a yardstick to the rows at `chosen`, and scores the whole table with each row left out of its own score. */
export function measureAgainst(
  transform: Transform,
  table: Table,
  chosen: number[],
  random: Random,
): Measured {
  const space = fitAnomalySpace(transform, pickRows(table, chosen), random);
  const located = locate(space, table);
  const reference = selectRows(located, chosen);
  const wide = Math.ceil(WIDE_SHARE * chosen.length);
  const counts: Yardstick['counts'] = [
    Math.min(Math.max(3, Math.round((NEAR * chosen.length) / 1024)), wide),
    wide,
  ];

  const distances = meanNearestDistances(located, reference, counts, 'euclidean').data;
  const withSelf = counts.map((count) => Math.min(count + 1, chosen.length));
  const own = meanNearestDistances(reference, reference, withSelf, 'euclidean').data;
  chosen.forEach((row, i) => {
    for (const c of [0, 1]) distances[2 * row + c] = (own[2 * i + c] * withSelf[c]) / counts[c];
  });
  const [near, far] = [0, 1].map((c) => median(chosen.map((row) => distances[2 * row + c])));
  const typicalWide = Math.max(far, LEAST_TYPICAL);
  const typical: Yardstick['typical'] = [Math.max(near, 0.2 * typicalWide), typicalWide];
  const scores = new Float32Array(table.rows).map((_, i) =>
    combine(distances[2 * i] / typical[0], distances[2 * i + 1] / typical[1]),
  );
  return { yardstick: { space, reference, counts, typical }, located, scores };
}

/**
 * The threshold extrapolates the body of the normal scores, which a few outliers cannot move. Where the
 * tail is steadily heavier than that, it rises some way to meet it: steadily, so a burst cannot lift it.
 * `traffic` is in order of arrival.
 */
export function calibrate(
  normal: number[],
  traffic: number[],
  sensitivity: number,
): { threshold: number; novelty: number } {
  const sorted = ascending(normal);
  const high = Math.max(quantile(sorted, 0.95), 1);
  const margin = 1 + 4 / normal.length ** 0.75;
  const fromBody = Math.max(high ** 2, 1.25) * margin;
  const tails = Array.from({ length: BLOCKS }, (_, block) => {
    const part = traffic.slice((block * traffic.length) / BLOCKS, ((block + 1) * traffic.length) / BLOCKS);
    return part.length >= 100 ? quantile(ascending(part), 0.997) : 0;
  });
  const threshold = clamp(median(tails), fromBody, 1.5 * fromBody) ** (1 / sensitivity);
  return { threshold, novelty: Math.min(threshold, Math.sqrt(high * threshold)) };
}
