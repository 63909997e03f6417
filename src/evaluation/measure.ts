import type { Evidence } from './evidence.js';

export interface Measure {
  /** Its name in JSON, which is a public promise. */
  key: string;
  title: string;
  /** One line on what it is computed from. */
  about: string;
  unit: 'count' | 'share' | 'score';
  /** True if it needs `--label`. */
  labelled?: boolean;
  /** Throws `Unmeasurable`, with the reason, where it has no value. */
  compute(evidence: Evidence): number;
}
