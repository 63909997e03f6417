// Losses from "From t-SNE to UMAP with Contrastive Learning" (Damrich, Böhm, Hamprecht and Kobak),
// all on the kernel phi = 1 / (1 + d^2).
import type { GradientObjective } from './objective.js';
import { pairwise } from './pairwise.js';

/** -log(phi+ / (phi+ + sum of phi-)): a softmax, which needs no normaliser. */
export function infoNcTsne(): GradientObjective {
  return pairwise((squares, slopes) => {
    let total = 0;
    for (let i = 0; i < squares.length; i++) total += 1 / (1 + squares[i]);
    for (let i = 0; i < squares.length; i++) slopes[i] = -1 / ((1 + squares[i]) ** 2 * total);
    slopes[0] += 1 / (1 + squares[0]);
    return Math.log(total * (1 + squares[0]));
  });
}

/**
 * Negative sampling with c = Z m, where the normaliser Z is learned. Its logarithm is what is trained,
 * by plain descent at `rate`, so that it stays positive.
 */
export function ncTsne(normaliser: { logZ: number }, rate: number): GradientObjective {
  return {
    differentiate(embeddings, batch, inputs) {
      const edges = embeddings.rows / 2;
      const c = (Math.exp(normaliser.logZ) * batch.negatives.length) / edges;
      let byLogZ = 0;
      const result = pairwise((squares, slopes) => {
        const near = c * (1 + squares[0]);
        let odds = 1 + near;
        slopes[0] = c / (1 + near);
        byLogZ += near / (1 + near);
        for (let i = 1; i < squares.length; i++) {
          const far = c * (1 + squares[i]);
          odds *= 1 + 1 / far;
          slopes[i] = -c / (far * (1 + far));
          byLogZ -= 1 / (1 + far);
        }
        return Math.log(odds);
      }).differentiate(embeddings, batch, inputs);
      normaliser.logZ = Math.max(normaliser.logZ - (rate * byLogZ) / edges, -20);
      return result;
    },
  };
}

/**
 * Neg-t-SNE's c for a place between t-SNE (0) and UMAP (1), evenly in log c. The ends are the paper's: c / m is
 * 100 / n for t-SNE and 1 / 5 for UMAP, with m negatives and n points. They meet at 500 points.
 */
export function cOnSpectrum(place: number, negatives: number, points: number): number {
  const umap = 1 / 5;
  return negatives * umap ** place * Math.min(100 / points, umap) ** (1 - place);
}
