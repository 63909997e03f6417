import type { Names } from '../clusters/names.js';
import { DriftmapError } from '../errors.js';
import type { Update } from '../learner/learner.js';
import type { Sighting } from '../learner/sample.js';
import type { SamplerState } from '../scorer/sampler.js';
import type { Snapshot } from '../scorer/snapshot.js';
import type { Logger } from '../telemetry/logger.js';
import { Damaged, seal, unseal } from './envelope.js';
import { ObservationTable, type StoredObservations } from './observation-table.js';
import type { StoredSettings } from './reconcile.js';

/** The last event whose output was acknowledged. */
export interface Position {
  source: string;
  offset: number;
}

export interface Checkpoint {
  settings: StoredSettings;
  /** The learner's state, packed. Only its own thread unpacks it. */
  learner: Uint8Array;
  /** The learner's last update. Its events may not have been announced. */
  latest: Update;
  /** After a clean stop: the scorer as it stood, with `snapshot` only where `latest` was not yet in effect. */
  scorer?: { sampler: SamplerState; snapshot?: Snapshot };
  position?: Position;
  names?: Names;
}

export function encodeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const table = new ObservationTable();
  const { scorer } = checkpoint;
  const sampler = scorer && { ...scorer.sampler, sightings: scorer.sampler.sightings.map(table.put) };
  return seal('checkpoint', {
    ...checkpoint,
    ...(scorer && { scorer: { ...scorer, sampler } }),
    observations: table.stored,
  });
}

export function decodeCheckpoint(bytes: Uint8Array, name: string): Checkpoint {
  const { observations, ...checkpoint } = unseal<Checkpoint & { observations: StoredObservations }>(
    'checkpoint',
    bytes,
    name,
  );
  const sampler = checkpoint.scorer?.sampler;
  const table = new ObservationTable(observations);
  if (sampler) sampler.sightings = sampler.sightings.map((stored) => table.get<Sighting>(stored as never));
  return checkpoint;
}

/** The snapshot that scored the last events. */
export function snapshotInEffect({ scorer, latest }: Checkpoint): Snapshot | undefined {
  return scorer?.snapshot ?? latest.snapshot;
}

export interface Copy {
  name: string;
  read(): Uint8Array | Promise<Uint8Array>;
}

/** The first of the copies that is not damaged, with a warning for each that is. It is an error if all are. */
export async function firstIntact<C extends Copy, T>(
  copies: C[],
  decode: (bytes: Uint8Array, name: string) => T,
  logger: Logger,
): Promise<{ value: T; copy: C } | undefined> {
  const faults: string[] = [];
  for (const copy of copies) {
    try {
      const value = decode(await copy.read(), copy.name);
      for (const fault of faults) logger.warn(`${fault}; falling back to ${copy.name}`);
      return { value, copy };
    } catch (error) {
      if (!(error instanceof Damaged)) throw error;
      faults.push(`${copy.name} is damaged: ${error.message}`);
    }
  }
  if (faults.length === 0) return undefined;
  throw new DriftmapError('state', `${faults.join('; ')}; there is no good copy to fall back to`);
}
