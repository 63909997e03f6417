import type { Random } from '../../models/random.js';
import type { Names, Renaming } from '../clusters/names.js';
import type { FieldRole } from '../features/roles.js';
import type { Sample, Sighting } from '../learner/sample.js';
import type { Snapshot } from '../scorer/snapshot.js';
import type { Copy } from '../state/checkpoint.js';
import { seal, unseal } from '../state/envelope.js';
import { ObservationTable, type Stored, type StoredObservations } from '../state/observation-table.js';
import type { StoredSettings } from '../state/reconcile.js';

/** What the learner tells all replicas after each round. */
export interface ModelMessage {
  settings: StoredSettings;
  /** Absent while there is too little to learn from. */
  snapshot?: Snapshot;
  roles: FieldRole[];
  names?: Names;
  /** For the replicas heard from lately, the serial number of the last sample learned. */
  heard: Record<string, number>;
  /** Where the next learner goes on reading samples. */
  nextSample?: number;
}

export interface SampleMessage {
  replica: string;
  serial: number;
  sample: Sample;
  /** A name to store. Its sample is empty. */
  renaming?: Renaming;
}

/** However many replicas there are and however far the learner is behind, a round is no larger than this. */
const MAX_SIGHTINGS = 4096;

export function encodeModel(message: ModelMessage): Uint8Array {
  return seal('model', message);
}

export function decodeModel(bytes: Uint8Array, name = 'the model on Kafka'): ModelMessage {
  return unseal('model', bytes, name);
}

export function encodeSample({ sample, ...sender }: SampleMessage): Uint8Array {
  const table = new ObservationTable();
  return seal('sample', {
    ...sender,
    ...sample,
    sightings: sample.sightings.map(table.put),
    observations: table.stored,
  });
}

type StoredSample = Omit<SampleMessage, 'sample'> &
  Omit<Sample, 'sightings'> & { sightings: Stored<Sighting>[]; observations: StoredObservations };

export function decodeSample(bytes: Uint8Array): SampleMessage {
  const { seen, alarmed, sightings, tags, observations, ...sender } = unseal<StoredSample>(
    'sample',
    bytes,
    "a replica's sample",
  );
  return {
    ...sender,
    sample: {
      seen,
      alarmed,
      sightings: sightings.map(new ObservationTable(observations).get<Sighting>),
      ...(tags && { tags }),
    },
  };
}

/** The samples as one round, thinned evenly if they are too many. */
export function mergeSamples(samples: Sample[], random: Random): Sample {
  const chance = Math.min(
    1,
    MAX_SIGHTINGS / samples.reduce((count, { sightings }) => count + sightings.length, 0),
  );
  const merged: Sample = { seen: 0, sightings: [], alarmed: samples.some(({ alarmed }) => alarmed) };
  for (const { seen, sightings } of samples) {
    for (const sighting of sightings.filter(() => random.uniform() < chance)) {
      merged.sightings.push({
        ...sighting,
        position: merged.seen + sighting.position,
        weight: sighting.weight / chance,
      });
    }
    merged.seen += seen;
  }
  const tags = samples.flatMap((sample) => sample.tags ?? []);
  return tags.length > 0 ? { ...merged, tags } : merged;
}

/** The last two of a topic, newest first, named for messages about them. */
export function asCopies(topic: string, copies: Uint8Array[]): Copy[] {
  return copies.map((bytes, i) => ({
    name: `the ${i === 0 ? 'newest' : 'previous'} copy in ${topic}`,
    read: () => bytes,
  }));
}
