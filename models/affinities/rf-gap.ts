// RF-GAP proximities, from "Random Forest Autoencoders for Guided Representation Learning" (Aumon, Ni, Lizotte, Wolf, Moon and Rhodes).
import { type Forest, leavesOf } from '../guides/forest.js';
import { type Matrix, rowOf, zeros } from '../matrix.js';
import { mean } from '../statistics.js';

/**
 * Between the rows that the forest grew on. Off the diagonal, a row is the mean over the trees that left it out of each
 * other row's share of its leaf, and sums to 1. `own` is its own share of its leaf, over the trees that drew it.
 */
export function gapProximities(
  { trees, leaves }: Forest,
  features: Matrix,
): { others: Matrix; own: Float32Array } {
  const others = zeros(features.rows, features.rows);
  const own = new Float32Array(features.rows).map((_, i) => {
    const reached = Array.from(leavesOf(trees, rowOf(features, i)), (leaf) => leaves[leaf]);
    const shares = reached.map(
      (members) => members.reduce((count, member) => count + +(member === i), 0) / members.length,
    );
    const without = reached.filter((__, tree) => shares[tree] === 0);
    const row = rowOf(others, i);
    for (const members of without)
      for (const member of members) row[member] += 1 / (members.length * without.length);
    return mean(shares.filter((share) => share > 0)) || 0;
  });
  return { others, own };
}
