import type { Memo } from '../../models/method.js';
import type { TrainingState } from '../../models/network/backend.js';
import type { BaselineState } from '../anomaly/baseline.js';
import type { CatalogueState } from '../features/catalogue.js';
import type { Observation } from '../features/observation.js';
import type { Point } from '../graph/memory.js';
import type { Tag } from '../labels/tag-book.js';
import type { RefitState } from '../learner/refit-plan.js';
import type { Moment, Sighting } from '../learner/sample.js';
import { pack, unpack } from './envelope.js';
import { ObservationTable, type StoredObservations } from './observation-table.js';

/** With its last snapshot, all that a learner is. The graph follows from the memory and the transform. */
export interface LearnerState {
  /** The version of the snapshot that goes with it; 0 before the first. */
  version: number;
  random: number;
  clock: Moment[];
  /** These two and `encoder` are absent on a stream of edges, which has `edges`, and its nodes in `memory`. */
  catalogue?: CatalogueState;
  refits?: RefitState;
  baseline: BaselineState;
  /** Oldest first. */
  memory: Point[];
  /** Sightings that wait for the first model. */
  early: Sighting[];
  encoder?: TrainingState;
  memo?: Memo;
  edges?: Sighting[];
  tags?: Tag[];
}

/** The state with every observation in it passed through `convert`. */
function mapObservations(state: LearnerState, convert: (item: never) => unknown): LearnerState {
  const all = <T extends Observation>(items: T[]): T[] => items.map((item) => convert(item as never) as T);
  const { catalogue, baseline, edges, tags } = state;
  return {
    ...state,
    memory: all(state.memory),
    early: all(state.early),
    ...(catalogue && { catalogue: { ...catalogue, recent: all(catalogue.recent) } }),
    ...(edges && { edges: all(edges) }),
    ...(tags && { tags: all(tags) }),
    baseline: {
      traffic: baseline.traffic.map(({ sighting, normal }) => ({ sighting: all([sighting])[0], normal })),
      suspects: all(baseline.suspects),
      familiar: all(baseline.familiar),
      precedents: all(baseline.precedents),
    },
  };
}

export function packLearner(state: LearnerState): Uint8Array {
  const table = new ObservationTable();
  return pack({ ...mapObservations(state, table.put), observations: table.stored });
}

export function unpackLearner(bytes: Uint8Array): LearnerState {
  const { observations, ...state } = unpack<LearnerState & { observations: StoredObservations }>(bytes);
  return mapObservations(state, new ObservationTable(observations).get);
}
