import type { Clusterer } from '../clusterers/clusterer.js';
import { converge } from '../clusterers/k-means.js';
import { coldStart, steadier } from '../clusterers/restart.js';
import { nearestRows } from '../kernels.js';
import { type Matrix, selectRows } from '../matrix.js';
import type { TrainingState } from '../network/backend.js';
import { freeParameter, type JointStage, type JointTask, valuesOf, WARM_UP } from './joint.js';

const SAMPLE = 1500;

/** At most `SAMPLE` of the codes. */
export function someCodes({ random }: JointTask, codes: Matrix): Matrix {
  return codes.rows > SAMPLE ? selectRows(codes, random.choose(codes.rows, SAMPLE)) : codes;
}

/**
 * The `--clusters` trained centres. They are seeded by k-means up to the end of the warm-up. Later they are seeded
 * again when one has no members, or when the stream has moved so that a fresh k-means is clearly better.
 */
export function tendCentres(task: JointTask, { codes, first }: JointStage, warmUp = WARM_UP): TrainingState {
  const { state, options, random } = task;
  const centres = state.parameters.centres as TrainingState | undefined;
  const points = someCodes(task, codes);
  const k = Math.min(options.clusters!, points.rows);
  const warm = centres && state.age > warmUp ? converge(points, valuesOf(centres)) : undefined;
  const whole = warm?.centres.rows === k && centres!.sizes[0] === k;
  if (whole && !first) return centres!;
  const cold = coldStart(points, k, random);
  return whole && steadier(warm, cold) === warm ? centres! : (state.parameters.centres = freeParameter(cold.centres));
}

export const byNearestCentre: Clusterer = ({ codes, memo }) =>
  nearestRows(codes, valuesOf(memo.joint!.parameters.centres, 'average')).indices;
