import { nearestRows } from '../../models/kernels.js';
import { type Matrix, selectRows } from '../../models/matrix.js';

/** Strange events of the settling period, which is cut into equal slices. */
export interface Suspects {
  located: Matrix;
  weights: number[];
  slices: number[];
  /** How many events each slice holds in all, strange or not. */
  traffic: number[];
}

export const SLICES = 4;
/** A regime must be this share of the traffic in every slice, and this many events. */
const REGIME_SHARE = 0.0125;
const REGIME_EVENTS = 10;
/** With this share strange in every slice, it is the stream that has changed. */
const SHIFT_SHARE = 0.2;
const MAX_COMPANIONS = 256;

function fillsEverySlice(weights: ArrayLike<number>, traffic: number[], share: number): boolean {
  return traffic.every((events, slice) => weights[slice] >= Math.max(share * events, REGIME_EVENTS));
}

/** The suspects that have had company within `reach` all through the period. A burst has not. */
export function findLasting({ located, weights, slices, traffic }: Suspects, reach: number): number[] {
  const company = Array.from({ length: located.rows }, () => new Float64Array(SLICES));
  for (let slice = 0; slice < SLICES; slice++) {
    const members = [...slices.keys()].filter((i) => slices[i] === slice);
    const needed = Math.max(REGIME_SHARE * traffic[slice], REGIME_EVENTS);
    if (members.reduce((total, i) => total + weights[i], 0) < needed) return [];
    // Each suspect weighs at least 1, so no more than this many can be needed.
    const count = Math.min(members.length, Math.ceil(needed), MAX_COMPANIONS);
    const { indices, distances } = nearestRows(located, selectRows(located, members), count);
    indices.forEach((member, at) => {
      if (distances[at] <= reach ** 2) company[Math.floor(at / count)][slice] += weights[members[member]];
    });
  }
  return [...company.keys()].filter((i) => fillsEverySlice(company[i], traffic, REGIME_SHARE));
}

export function hasShifted({ weights, slices, traffic }: Suspects): boolean {
  const strange = new Float64Array(SLICES);
  slices.forEach((slice, i) => (strange[slice] += weights[i]));
  return fillsEverySlice(strange, traffic, SHIFT_SHARE);
}
