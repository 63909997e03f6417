import type { Update } from '../learner/learner.js';
import type { Sample } from '../learner/sample.js';

/** Where a scorer's samples go, and where its snapshots come from. */
export interface ModelFeed {
  /** False while it would rather not have the next sample yet. The round then goes on. */
  readonly ready: boolean;
  /**
   * Hands over a round's sample, and resolves with the updates that take effect before the next event.
   * With `wait`, the update that this sample gives is among them.
   */
  exchange(sample: Sample, wait: boolean): Promise<Update[]>;
  /** The updates that have come by themselves since the last call. */
  arrived(): Update[];
  close(): Promise<void>;
}
