import { selectRows, zeros } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { isHashed, pickRows, type Table } from '../features/layout.js';
import { valueOf } from '../features/observation.js';
import { brief } from '../features/show.js';
import { toTable, type Transform } from '../features/transform.js';
import { ageOf, type Moment, type Sighting, type Span } from '../learner/sample.js';
import { calibrate, type Measured, measureAgainst } from './calibrate.js';
import { findLasting, hasShifted, SLICES, type Suspects } from './lasting.js';
import { type AnomalyModel, judge, reachOf } from './model.js';
import { locate } from './space.js';

export interface BaselineSettings {
  sensitivity: number;
  /** How long a new regime must last to stop alerting. */
  settle: Span;
  horizon: Span;
}

export interface BaselineState {
  /** An even sample of recent traffic. Only the normal part of it can enter the reference. */
  traffic: { sighting: Sighting; normal: boolean }[];
  /** Strange events that are younger than the settling period. */
  suspects: Sighting[];
  /** Strange events whose regime has lasted. */
  familiar: Sighting[];
}

/** What the baseline needs to know of a round. */
export interface Round {
  transform: Transform;
  start: Moment;
  now: Moment;
  /** The horizon, in events at the present rate. */
  horizonEvents: number;
  settleEvents: number;
}

const TRAFFIC = 1536;
const REFERENCE = 1024;
const SUSPECTS = 768;
const FAMILIAR = 384;
const EXEMPLARS = 128;
/** Events that score over this stay out of the reference, so that anomalies do not vouch for each other. */
const CUT = 3;
/** The reference follows the stream this much faster than the memory does. */
const RECENCY = 4;

/** Keeps the sense of what is normal, and builds each snapshot's anomaly model from it. */
export class Baseline {
  constructor(
    private readonly settings: BaselineSettings,
    private readonly random: Random,
    readonly state: BaselineState = { traffic: [], suspects: [], familiar: [] },
  ) {}

  /** `last` is the model that the sightings were scored by, with its transform. */
  update(
    sightings: Sighting[],
    round: Round,
    last?: { transform: Transform; anomaly: AnomalyModel },
  ): AnomalyModel {
    const { state, settings } = this;
    const usable = (sighting: Sighting, row: number, faults: Map<number, string>): boolean =>
      !faults.has(row);
    const table = toTable(round.transform, sightings);
    const arrivals = sightings.filter((sighting, row) => usable(sighting, row, table.faults));
    const mature = last !== undefined && state.traffic.length >= 400;
    const raw = mature ? judge(last.anomaly, toTable(last.transform, arrivals)).raw : undefined;
    const limit = Math.min(CUT, last?.anomaly.threshold ?? CUT);

    const window = Math.min(round.now.position, Math.max(round.horizonEvents / RECENCY, TRAFFIC));
    arrivals.forEach((sighting, i) => {
      const entry = { sighting, normal: !raw || raw[i] <= (0 ? limit : CUT) };
      if (raw && raw[i] > limit) state.suspects.push(sighting);
      if (state.traffic.length < TRAFFIC && (sighting.weight === 1 || !sighting.novel))
        state.traffic.push(entry);
      else if (this.random.uniform() * window < sighting.weight * TRAFFIC) {
        state.traffic[this.random.integer(state.traffic.length)] = entry;
      }
    });
    if (!mature) this.trim(round.transform);
    state.suspects = this.thin(
      state.suspects.filter((suspect) => ageOf(suspect, round.now, settings.settle) <= 1),
    );
    state.familiar = state.familiar.filter((known) => ageOf(known, round.now, settings.horizon) <= 1);
    return this.build(round);
  }

  /** With no model to judge by, finds the strange events by fitting to all, then to the rest, and so on. */
  private trim(transform: Transform): void {
    const { state } = this;
    const table = toTable(
      transform,
      state.traffic.map(({ sighting }) => sighting),
    );
    for (const entry of state.traffic) entry.normal = true;
    for (let pass = 0; pass < 3; pass++) {
      const { scores } = this.measure(transform, table);
      state.traffic.forEach((entry, i) => (entry.normal = scores[i] <= CUT));
    }
    state.suspects = state.traffic.filter(({ normal }) => !normal).map(({ sighting }) => sighting);
  }

  private measure(transform: Transform, table: Table): Measured & { chosen: number[] } {
    const { traffic } = this.state;
    const normal = [...traffic.keys()].filter((i) => traffic[i].normal);
    const candidates = normal.length >= Math.min(traffic.length / 2, 64) ? normal : [...traffic.keys()];
    const count = Math.min(REFERENCE, candidates.length);
    const chosen = Array.from(
      { length: count },
      (_, i) => candidates[Math.floor((i * candidates.length) / count)],
    );
    return { ...measureAgainst(transform, table, chosen, this.random), chosen };
  }

  private build(round: Round): AnomalyModel {
    const { state, settings } = this;
    const { transform, start, now } = round;
    const period = Math.min(1, ageOf(start, now, settings.settle));
    const sliceOf = (moment: Moment): number =>
      Math.max(
        0,
        Math.min(SLICES - 1, Math.floor((SLICES * ageOf(moment, now, settings.settle)) / period) || 0),
      );
    const suspects: Omit<Suspects, 'located'> = {
      weights: state.suspects.map(({ weight }) => weight),
      slices: state.suspects.map(sliceOf),
      traffic: Array<number>(SLICES).fill(Math.min(round.settleEvents, now.position) / SLICES),
    };
    if (hasShifted({ ...suspects, located: zeros(0, 0) })) {
      for (const entry of state.traffic) entry.normal ||= ageOf(entry.sighting, now, settings.settle) <= 1;
    }

    const table = toTable(
      transform,
      state.traffic.map(({ sighting }) => sighting),
    );
    const { yardstick, scores, chosen } = this.measure(transform, table);
    const byArrival = [...state.traffic.keys()].sort(
      (a, b) => state.traffic[a].sighting.position - state.traffic[b].sighting.position,
    );
    const exemplars = [...this.random.choose(chosen.length, EXEMPLARS)].map((i) => chosen[i]);
    const labels = transform.layout.slots
      .filter(isHashed)
      .map(
        ({ name, start }) =>
          [start, exemplars.map((i) => brief(valueOf(state.traffic[i].sighting, name)))] as const,
      );
    const place = (sightings: Sighting[]): ReturnType<typeof locate> =>
      locate(yardstick.space, toTable(transform, sightings));
    const model: AnomalyModel = {
      ...yardstick,
      ...calibrate(
        chosen.map((i) => scores[i]),
        [],
        settings.sensitivity,
      ),
      familiar: zeros(0, yardstick.reference.width),
      exemplars: { table: pickRows(table, exemplars), labels: Object.fromEntries(labels) },
    };

    const known = new Set(state.familiar.map(({ position }) => position));
    const lasting = findLasting({ ...suspects, located: place(state.suspects) }, reachOf(model))
      .map((i) => state.suspects[i])
      .filter(({ position }) => !known.has(position));
    const all = [...state.familiar, ...lasting];
    state.familiar = [...this.random.choose(all.length, FAMILIAR)].map((i) => all[i]);
    model.familiar = place(state.familiar);

    const over = byArrival.filter((i) => scores[i] > model.threshold);
    const excused = judge(model, pickRows(table, over)).scores;
    over.forEach((row, i) => {
      if (excused[i] <= model.threshold && state.traffic[row].normal === false) scores[row] = 1;
    });
    void selectRows;
    return {
      ...model,
      ...calibrate(
        chosen.map((i) => scores[i]),
        byArrival.map((i) => scores[i]),
        settings.sensitivity,
      ),
    };
  }

  /** Halves the lightest suspects until they fit, doubling the weight of those that stay. */
  private thin(suspects: Sighting[]): Sighting[] {
    while (suspects.length > SUSPECTS) {
      const least = 2 * Math.min(...suspects.map(({ weight }) => weight));
      suspects = suspects
        .filter(({ weight }) => weight >= least || this.random.uniform() * least < weight)
        .map((suspect) => (suspect.weight >= least ? suspect : { ...suspect, weight: least }));
    }
    return suspects;
  }
}
