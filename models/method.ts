import type { Affinity } from './affinities/affinity.js';
import type { Clusterer } from './clusterers/clusterer.js';
import type { Objective } from './objectives/objective.js';

/** A named preset over the seams. Ids, anomaly scores and snapshots lie outside them. */
export interface Method {
  name: string;
  summary: string;
  /** The flags that it cannot run without. */
  needs: string[];
  affinity: Affinity;
  /** The loss, once the encoder has had this many steps. */
  objective(steps: number): Objective;
  clusterer: Clusterer;
}
