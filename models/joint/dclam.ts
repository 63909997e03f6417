// From "Deep Clustering with Associative Memories".
import type { Tensor2D } from '@tensorflow/tfjs-core';
import { nearestRows } from '../kernels.js';
import type { TensorFlow } from '../objectives/objective.js';
import { mean } from '../statistics.js';
import { autoencoder } from './autoencoder.js';
import { tendCentres } from './centres.js';
import { type Joint, pressureOf, valuesOf } from './joint.js';
import { squaredGaps } from './tensor-math.js';

const STEPS = 4;

export interface Dynamics {
  beta: number;
  steps: number;
  /** The share of the way to the memories' weighted mean that one step goes. */
  size: number;
}

/** Descends the memories' energy from each code. */
export function recall(
  tf: TensorFlow,
  codes: Tensor2D,
  memories: Tensor2D,
  { beta, steps, size }: Dynamics,
): Tensor2D {
  for (let step = 0; step < steps; step++) {
    const weights = tf.softmax(tf.mul<Tensor2D>(squaredGaps(tf, codes, memories), -beta));
    codes = tf.add(tf.mul(codes, 1 - size), tf.matMul(weights, tf.mul<Tensor2D>(memories, size)));
  }
  return codes;
}

export const dclam: Joint = (task) => {
  const encode = autoencoder(task);
  return (stage) => {
    const memories = tendCentres(task, stage);
    // The best beta depends on the codes' scale, so it follows the usual squared distance to a memory.
    const beta = 1 / Math.max(mean(nearestRows(stage.codes, valuesOf(memories)).distances), 0.01);
    const size = Math.min(1, pressureOf(task) / STEPS);
    return (tape) => {
      const { codes, error } = encode(tape, stage);
      return error(recall(tape.tf, codes, tape.read(memories), { beta, steps: size > 0 ? STEPS : 0, size }));
    };
  };
};
