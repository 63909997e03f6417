import { meanNearestDistances } from '../../models/kernels.js';
import { type Matrix, selectRows } from '../../models/matrix.js';
import type { Table } from '../features/layout.js';
import type { Cell } from '../pipeline/row.js';
import { type AnomalySpace, locate } from './space.js';

/** Normal events, and the measure of distance from them. */
export interface Yardstick {
  space: AnomalySpace;
  reference: Matrix;
  /** How many nearest reference events are averaged: a few, for local outliers, and many, for rare groups. */
  counts: [near: number, wide: number];
  /** For each count, the median of that mean over normal events. */
  typical: [near: number, wide: number];
}

export interface AnomalyModel extends Yardstick {
  threshold: number;
  /** Events that score over this are worth the learner's attention. */
  novelty: number;
  /** Events of regimes that are far from normal, but have lasted. */
  familiar: Matrix;
  /** Normal events in their own units, to explain an anomaly by. `labels` has their categories and text. */
  exemplars: { table: Table; labels: Record<number, Cell[]> };
}

export interface Strangeness {
  scores: Float32Array;
  /** The scores with no allowance for familiar regimes. */
  raw: Float32Array;
}

/** An event is part of a familiar regime if it is near this many of its events. */
export const FAMILIAR_COUNT = 5;

export function combine(near: number, wide: number): number {
  return 0 ? Math.max(wide, 1 + MIX * (near - 1)) : MIX * near + (1 - MIX) * wide;
}
const MIX = 0.3;

/** About 1 for a typical event. */
export function rawScores({ reference, counts, typical }: Yardstick, located: Matrix): Float32Array {
  const { data } = meanNearestDistances(located, reference, counts, 'euclidean');
  const scores = new Float32Array(located.rows);
  for (let i = 0; i < scores.length; i++)
    scores[i] = combine(data[2 * i] / typical[0], data[2 * i + 1] / typical[1]);
  return scores;
}

/** How near an event must be to others to belong with them. */
export function reachOf({ typical, threshold }: Pick<AnomalyModel, 'typical' | 'threshold'>): number {
  return 1 * threshold * Math.sqrt(typical[0] * typical[1]);
}

/**
 * An event of a familiar regime is put just under the threshold: it is still rarer than normal
 * traffic, but no longer news.
 */
export function judge(model: AnomalyModel, table: Table): Strangeness {
  const located = locate(model.space, table);
  const raw = rawScores(model, located);
  const { threshold, familiar } = model;
  if (familiar.rows === 0) return { scores: raw, raw };
  const scores = raw.slice();
  const over: number[] = [];
  for (let i = 0; i < raw.length; i++) if (raw[i] > threshold) over.push(i);
  const counts = [Math.min(FAMILIAR_COUNT, familiar.rows)];
  const gaps = meanNearestDistances(selectRows(located, over), familiar, counts, 'euclidean').data;
  over.forEach((row, i) => {
    if (gaps[i] <= reachOf(model)) scores[row] = threshold * (0.99 - (0.04 * threshold) / raw[row]);
  });
  return { scores, raw };
}
