// From "Unified Embedding and Clustering" (Allaoui, Kherfi, Cheriet and Bouchachia).
import type { Scalar, Tensor2D } from '@tensorflow/tfjs-core';
import { selectRows } from '../matrix.js';
import { upload } from '../network/tensor-network.js';
import { edgeSampler } from '../objectives/edge-sampler.js';
import { negTsne } from '../objectives/neg-tsne.js';
import type { TensorFlow } from '../objectives/objective.js';
import { stretchOf } from '../objectives/umap.js';
import { tendCentres } from './centres.js';
import { type Joint, pressureOf } from './joint.js';
import { held, meanOfRows, normalisedRows, squaredGaps, weighted } from './tensor-math.js';

const BATCH = { edges: 256, negatives: 16 };
/** UMAP's loss in its bounded form (Damrich et al.), which parts groups that touch better than the plain one does. */
const CROSS_ENTROPY = negTsne(1);
const WEIGHT = 0.1;

/** The similarities over each cluster's mass, normalised by row. Unlike DEC's, they are not squared. */
export function targetsOf(tf: TensorFlow, similarities: Tensor2D): Tensor2D {
  return normalisedRows(tf, tf.div(similarities, tf.sum(similarities, 0)));
}

/** The mean of sum(T ln(T / S)). The Plus form differentiates `through` T, and the other two hold it. */
export function clusterTerm(tf: TensorFlow, codes: Tensor2D, centres: Tensor2D, through: boolean): Scalar {
  const similarities = tf.reciprocal(tf.add<Tensor2D>(stretchOf(tf, squaredGaps(tf, codes, centres)), 1));
  const targets = through ? targetsOf(tf, similarities) : held(tf, targetsOf(tf, similarities));
  return meanOfRows(tf, tf.mul(targets, tf.log(tf.div(targets, similarities))));
}

export const uec: Joint = (task) => {
  const { encoder, graph, options, random } = task;
  const nextBatch = edgeSampler(graph, BATCH, random);
  return (stage) => {
    const centres = tendCentres(task, stage);
    const weight = WEIGHT * pressureOf(task);
    return (tape, step) => {
      const { tf } = tape;
      const batch = nextBatch();
      const codes = tape.pass(encoder, upload(tf, selectRows(stage.blurred, batch.points)));
      const embedding = (): Scalar => tape.onEdges(CROSS_ENTROPY, codes, batch);
      const clustering = (): Scalar =>
        tf.mul(clusterTerm(tf, codes, tape.read(centres), options.variant === 'plus'), weight);
      if (weight === 0) return embedding();
      if (options.variant === 'comma') return step % 2 === 0 ? embedding() : clustering();
      return weighted(tf, [1, embedding()], [1, clustering()]);
    };
  };
};
