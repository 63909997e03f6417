import type { Scalar, Tensor } from '@tensorflow/tfjs-core';
import type { Objective } from './objective.js';

/**
 * Neg-t-SNE, from "From t-SNE to UMAP with Contrastive Learning" (Damrich, Böhm, Hamprecht and Kobak).
 *
 * With phi = 1 / (1 + d^2), an edge costs -log(phi / (phi + c)) and each of its negatives
 * -log(c / (phi + c)). c = 1 behaves like UMAP. A smaller c repels more, as t-SNE does: it keeps more
 * neighbours, but can break clusters apart unless training starts with a larger one.
 */
export function negTsne(c: number): Objective {
  if (!(c > 0 && Number.isFinite(c))) throw new RangeError(`Neg-t-SNE needs a positive c, not ${c}`);
  return {
    fused: { kind: 'neg-tsne', c },
    loss(tf, embeddings, batch): Scalar {
      const [points, width] = embeddings.shape;
      const edges = points / 2;
      const [heads, tails] = tf.split(embeddings, 2);
      const negatives = tf.gather(embeddings, tf.tensor1d(batch.negatives, 'int32'));

      // The two costs are log(1 + c / phi) and log(1 + phi / c), and c / phi is never below c.
      const cOverPhi = (gaps: Tensor): Tensor => tf.mul(tf.add(tf.sum(tf.square(gaps), -1), 1), c);
      const negativeGaps = tf.sub(tf.reshape(negatives, [edges, -1, width]), tf.expandDims(heads, 1));
      const attraction = tf.sum(tf.log1p(cOverPhi(tf.sub(heads, tails))));
      const repulsion = tf.sum(tf.log1p(tf.reciprocal(cOverPhi(negativeGaps))));
      return tf.div(tf.add(attraction, repulsion), edges);
    },
  };
}
