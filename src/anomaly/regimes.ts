import { nearestRows } from '../../models/kernels.js';
import { type Matrix, selectRows } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { clamp, sum } from '../../models/statistics.js';
import { ageOf, type Moment, type Sighting, type Span } from '../learner/sample.js';

/** The stretch of the stream in which strange events are watched, cut into equal slices. */
export interface Watch {
  /** The slice that holds a moment, from 0 for the latest; SLICES or more for what is older. */
  sliceOf(moment: Moment): number;
  /** Events in each slice, strange or not. */
  traffic: number;
}

/** The last slice lies wholly past the settling period, so whatever is in all of them has lasted that long. */
export const SLICES = 5;
/** A regime must be this share of the traffic in every slice, and this many events. */
const REGIME_SHARE = 0.0125;
const REGIME_EVENTS = 10;
/** With this share strange in every slice, it is the stream that has changed. */
export const SHIFT_SHARE = 0.12;
/** A short history has little authority: the watch is at most this share of it. */
const HISTORY_SHARE = 0.4;
const MAX_SUSPECTS = 768;
const MAX_COMPANIONS = 256;

export function watchOver(start: Moment, now: Moment, settle: Span, settleEvents: number): Watch {
  const full = SLICES / (SLICES - 1);
  const length = Math.min(full, HISTORY_SHARE * ageOf(start, now, settle));
  return {
    sliceOf: (moment) => clamp(Math.floor((SLICES * ageOf(moment, now, settle)) / length) || 0, 0, SLICES),
    traffic: Math.min(full * settleEvents, HISTORY_SHARE * now.position) / SLICES,
  };
}

function bySlice(suspects: Sighting[], watch: Watch): number[][] {
  const slices = Array.from({ length: SLICES + 1 }, (): number[] => []);
  suspects.forEach((suspect, i) => slices[watch.sliceOf(suspect)].push(i));
  return slices.slice(0, SLICES);
}

/** The suspects that have had company within `reach` all through the watch. A burst has not. */
export function findLasting(suspects: Sighting[], located: Matrix, watch: Watch, reach: number): Sighting[] {
  const needed = Math.max(REGIME_SHARE * watch.traffic, REGIME_EVENTS);
  let lasting = [...suspects.keys()];
  for (const members of bySlice(suspects, watch).reverse()) {
    if (members.length === 0 || lasting.length === 0) return [];
    // Each suspect weighs at least 1, so no more than this many can be needed.
    const count = Math.min(members.length, Math.ceil(needed), MAX_COMPANIONS);
    const { indices, distances } = nearestRows(
      selectRows(located, lasting),
      selectRows(located, members),
      count,
    );
    lasting = lasting.filter((_, i) => {
      let company = 0;
      for (let at = i * count; at < (i + 1) * count && distances[at] <= reach ** 2; at++) {
        company += suspects[members[indices[at]]].weight;
      }
      return company >= needed;
    });
  }
  return lasting.map((i) => suspects[i]);
}

export function hasShifted(suspects: Sighting[], watch: Watch): boolean {
  const needed = Math.max(SHIFT_SHARE * watch.traffic, REGIME_EVENTS);
  return bySlice(suspects, watch).every((members) => sum(members.map((i) => suspects[i].weight)) >= needed);
}

/** Drops light suspects at random until they fit, and gives their weight to those that stay. */
export function thin(suspects: Sighting[], random: Random): Sighting[] {
  while (suspects.length > MAX_SUSPECTS) {
    const least = 1.5 * suspects.reduce((lightest, { weight }) => Math.min(lightest, weight), Infinity);
    suspects = suspects
      .filter(({ weight }) => random.uniform() * least < weight)
      .map((suspect) => (suspect.weight >= least ? suspect : { ...suspect, weight: least }));
  }
  return suspects;
}
