import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { TrainingState } from '../network/backend.js';
import type { Tape } from '../network/joint-training.js';
import { rowsAt } from './tensor-math.js';

/** Slope of the leaky ReLU on the attention's logits. */
const LEAK = 0.2;

/**
 * A graph attention layer with one head (Veličković et al.). `lists` is [nodes x width], and holds the nodes that each
 * attends to. `linear` transforms the features, and `attention` gives a node's score as a target and as a source.
 */
export function attend(
  { tf, pass }: Tape,
  { linear, attention }: { linear: TrainingState; attention: TrainingState },
  features: Tensor2D,
  lists: Int32Array,
): Tensor2D {
  const [nodes] = features.shape;
  const values = pass(linear, features);
  const [asTarget, asSource] = tf.split<Tensor2D>(pass(attention, values), 2, 1);
  const logits = tf.add(tf.reshape(rowsAt(tf, asSource, lists), [nodes, -1]), asTarget);
  const weights = tf.softmax(tf.add(tf.mul(tf.relu(logits), 1 - LEAK), tf.mul(logits, LEAK)));
  const listed = tf.reshape(rowsAt(tf, values, lists), [nodes, -1, values.shape[1]]);
  return tf.reshape(tf.matMul(tf.expandDims(weights, 1), listed), values.shape);
}
