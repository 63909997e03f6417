import { type Matrix, selectRows } from '../matrix.js';
import type { Differentiated, GradientObjective } from './objective.js';

/** The mean over rows of the squared distance to the target. */
export function squaredError(outputs: Matrix, targets: Matrix): Differentiated {
  const data = new Float32Array(outputs.data.length);
  let total = 0;
  for (let at = 0; at < data.length; at++) {
    const gap = outputs.data[at] - targets.data[at];
    total += gap * gap;
    data[at] = (2 * gap) / outputs.rows;
  }
  return { loss: total / outputs.rows, gradient: { ...outputs, data } };
}

/** Teaches the encoder to put each point where `targets` has it. */
export function regression(targets: Matrix): GradientObjective {
  return { differentiate: (embeddings, { points }) => squaredError(embeddings, selectRows(targets, points)) };
}
