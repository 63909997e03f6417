import { clamp } from '../../models/statistics.js';
import type { Pace } from '../scorer/snapshot.js';

/** The first model waits for this many events, unless the input pauses or ends. */
export const FIRST_ROUND = 500;
/** With fewer events than this there is no model. */
export const MIN_EVENTS = 16;
/** With fewer than this, records say `warming`. */
export const WARM_EVENTS = 1000;
/** Until this many, scorers wait for each round's training and cluster changes take effect at once. */
export const YOUNG_EVENTS = 4000;

const SHORTEST_ROUND = 250;
const LONGEST_ROUND = 8192;
const FULL_RATE = 2e-3;

export interface Effort {
  steps: number;
  learningRate: number;
  averaging: number;
}

export interface Progress {
  /** Events so far. */
  events: number;
  /** Training steps so far. */
  steps: number;
  /** Distinct points in the memory, and those of them that are new in this round. */
  points: number;
  fresh: number;
  drift: number;
}

/** Hard at the start and after drift, light while the stream is steady. */
export function effortFor({ events, steps: done, points, fresh, drift }: Progress): Effort {
  const unrest = clamp(4 * (drift - 0.05), 0, 1);
  const youth = Math.min(1, 6000 / events) ** 1;
  const intensity = Math.max(youth, unrest, 0.02);
  const first = done === 0 ? 300 : 0;
  const perPoint = 0.6 * Math.max(intensity, 0.1);
  const steps = Math.ceil(Math.min(first + 8 + perPoint * fresh + 100 * unrest, 100 + 2 * points, 1000));
  return {
    steps,
    learningRate: FULL_RATE * Math.max(intensity ** 1, 0.05),
    averaging:
      clamp(4 / steps, 0.002, 0.05) *
      (events > YOUNG_EVENTS ? Math.max(intensity, 1) : 1),
  };
}

/** Rounds grow with the stream, and shrink again while something is changing. */
export function paceFor(events: number, unsettled: boolean, memory: number, horizonEvents: number): Pace {
  const longest = Math.min(unsettled ? LONGEST_ROUND / 4 : LONGEST_ROUND, horizonEvents / 8);
  return {
    interval: Math.round(
      Math.max(SHORTEST_ROUND, Math.min(events / (events < YOUNG_EVENTS ? 4 : 8), longest)),
    ),
    rate: Math.min(1, memory / Math.min(events, horizonEvents)),
    young: events < YOUNG_EVENTS,
  };
}

/**
 * On a live source a round also ends by the clock: soon where its events matter against those
 * already learned, and in any case within minutes.
 */
export function isOverdue(waitedMilliseconds: number, roundEvents: number, learnedEvents: number): boolean {
  const matters = roundEvents >= Math.min(learnedEvents / 20, 2 * SHORTEST_ROUND);
  return waitedMilliseconds >= (matters ? 5000 : 300_000);
}
