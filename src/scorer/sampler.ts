import type { Random } from '../../models/random.js';
import type { Observation } from '../features/observation.js';
import type { Sample, Sighting } from '../learner/sample.js';
import { FIRST_ROUND } from '../learner/schedule.js';
import type { Snapshot } from './snapshot.js';

/** This many novel events end a round early, so that the learner hears of a change soon. */
const NOVEL_QUOTA = 128;
const SHORTEST_NOVEL_ROUND = 500;
/** When the learner falls behind, the sample is thinned to stay under this. */
const MAX_SIGHTINGS = 4096;
/** A cluster with less than this share of the traffic is sampled as if it had this share. */
const SMALL_SHARE = 0.02;

/** Chooses the events that the learner sees: some at random, more of small clusters, and all novel ones. */
export class Sampler {
  private sightings: Sighting[] = [];
  private seen = 0;
  private novel = 0;
  private thinning = 1;
  private interval = FIRST_ROUND;
  private rate = 1;
  private boosts = new Map<number, number>();

  constructor(private readonly random: Random) {}

  get empty(): boolean {
    return this.seen === 0;
  }

  get size(): number {
    return this.seen;
  }

  get due(): boolean {
    return this.seen >= this.interval || (this.novel >= NOVEL_QUOTA && this.seen >= SHORTEST_NOVEL_ROUND);
  }

  /** The round ends after this many more events at the latest. */
  get room(): number {
    return this.interval - this.seen;
  }

  follow({ pace, clusters }: Snapshot): void {
    this.interval = pace.interval;
    this.rate = pace.rate;
    const small = clusters.filter(({ share }) => share < SMALL_SHARE);
    // Many small clusters share the favour, so that together they cannot crowd out the rest.
    const favoured = Math.min(SMALL_SHARE, 0.5 / small.length);
    this.boosts = new Map(
      small.map(({ cluster, share }) => [cluster, Math.max(1, favoured / (share + 1e-4))]),
    );
  }

  offer({ fields, values }: Observation, time: number | null, cluster: number, novel: boolean): void {
    const position = this.seen++;
    const chance = this.thinning * (novel ? 1 : Math.min(1, this.rate * (this.boosts.get(cluster) ?? 1)));
    if (novel) this.novel++;
    if (this.random.uniform() >= chance) return;
    this.sightings.push({ fields, values, position, time, weight: 1 / chance, novel });
    if (this.sightings.length < MAX_SIGHTINGS) return;
    this.thinning /= 2;
    this.sightings = this.sightings.filter(() => this.random.uniform() < 0.5);
    for (const sighting of this.sightings) sighting.weight *= 2;
  }

  take(): Sample {
    const sample = { seen: this.seen, sightings: this.sightings };
    [this.sightings, this.seen, this.novel, this.thinning] = [[], 0, 0, 1];
    return sample;
  }
}
