// From "Separating Boundary Points via Structural Regularization for Very Compact Clusters" (Ma and Kim).
import type { Scalar, Tensor } from '@tensorflow/tfjs-core';
import { selectRows } from '../matrix.js';
import { upload } from '../network/tensor-network.js';
import { edgeSampler } from '../objectives/edge-sampler.js';
import type { TensorFlow } from '../objectives/objective.js';
import { mean } from '../statistics.js';
import { tendCentres } from './centres.js';
import { type Joint, pressureOf } from './joint.js';
import { sharpening } from './sharpening.js';
import { lengths, rowsAt, weighted } from './tensor-math.js';

/** Of each of the two sets of edges, in a batch. */
const EDGES = 128;
const NEGATIVES = 5;
const MAX_COUNT = 10;
const SHARPENING = 1;
/** Keeps the repulsion of identical events finite. */
const SOFTENING = 1e-3;

/** How often each edge stands in the boundary set, which favours weak edges, and in the contraction set. */
export function edgeCounts(weights: Float32Array): { boundary: Float32Array; contraction: Float32Array } {
  // A weight over 1 is that of many repeated events.
  const single = weights.map((weight) => Math.min(weight, 1));
  const [most, usual] = [single.reduce((a, b) => Math.max(a, b), 0), mean(single)];
  return {
    boundary: single.map((weight) => Math.min(MAX_COUNT, Math.floor(most / weight))),
    contraction: weights.map((weight) => Math.floor(weight / usual)),
  };
}

/** With S = exp(-distance): the means of -log S, and of -log(1 - S). An edge of the boundary set costs both. */
export function contraction(tf: TensorFlow, distances: Tensor): Scalar {
  return tf.mean(distances);
}

export function expansion(tf: TensorFlow, distances: Tensor): Scalar {
  return tf.neg(tf.mean<Scalar>(tf.log(tf.sub(1 + SOFTENING, tf.exp(tf.neg(distances))))));
}

export const vcc: Joint = (task) => {
  const { encoder, graph, random } = task;
  const counts = edgeCounts(graph.weights);
  const [weak, strong] = [counts.boundary, counts.contraction].map((weights) =>
    edgeSampler({ ...graph, weights }, { edges: EDGES, negatives: NEGATIVES }, random),
  );
  const heads = new Int32Array(2 * EDGES * NEGATIVES).map((_, at) => Math.floor(at / NEGATIVES));
  return (stage) => {
    const centres = tendCentres(task, stage);
    return (tape) => {
      const { tf } = tape;
      const [a, b] = [weak(), strong()];
      // The boundary set's heads, then the contraction set's, then their tails in the same order.
      const rows = [0, EDGES].flatMap((from) =>
        [a, b].flatMap(({ points }) => [...points.subarray(from, from + EDGES)]),
      );
      const codes = tape.pass(encoder, upload(tf, selectRows(stage.blurred, rows)));
      const [from, to] = tf.split(codes, 2);
      const [boundary, inner] = tf.split(lengths(tf, tf.sub(from, to)), 2);
      const others = heads.map((head) => (head + 1 + random.integer(rows.length - 1)) % rows.length);
      const apart = lengths(tf, tf.sub(rowsAt(tf, codes, heads), rowsAt(tf, codes, others)));
      return weighted(
        tf,
        [1, contraction(tf, boundary)],
        [1, expansion(tf, boundary)],
        [1, contraction(tf, inner)],
        [2 * NEGATIVES, expansion(tf, apart)],
        [SHARPENING * pressureOf(task), sharpening(tf, codes, tape.read(centres))],
      );
    };
  };
};
