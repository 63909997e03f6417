import type { GradientObjective } from './objective.js';
import { pairwise } from './pairwise.js';

/** The kernel 1 / (1 + a d^(2b)), as UMAP fits it for a minimum distance of 0.1. */
const KERNEL = { a: 1.577, b: 0.895 };
/** Added to each squared distance: the repulsion has no bound at 0, where repeated events lie. */
const SOFTENING = 1e-3;

/** Parametric UMAP's loss (Sainburg, McInnes and Gentner): -log q on the edge, and -log(1 - q) on each negative. */
export function umapLoss({ a, b } = KERNEL): GradientObjective {
  return pairwise((squares, slopes) => {
    let odds = 1;
    for (let i = 0; i < squares.length; i++) {
      const square = squares[i] + SOFTENING;
      const stretch = a * square ** b;
      odds *= i === 0 ? 1 + stretch : 1 + 1 / stretch;
      slopes[i] = ((i === 0 ? stretch : -1) * b) / (square * (1 + stretch));
    }
    return Math.log(odds);
  });
}
