import { type Graph, type NeighbourLists, symmetrise } from './affinity.js';
import { binaryParts } from './binary.js';
import { solveForRising } from './bandwidth.js';

/** One point's memberships: 1 for its nearest neighbour, falling off so that they sum to log2 of their count. */
export function memberships(distances: Float32Array): Float32Array {
  const gaps = distances.map((distance) => distance - distances[0]);
  const unit = gaps[gaps.length - 1] || 1;
  const at = (sigma: number): Float32Array => gaps.map((gap) => Math.exp(-gap / (sigma * unit)));
  return at(
    solveForRising((sigma) => at(sigma).reduce((total, value) => total + value, 0), Math.log2(gaps.length)),
  );
}

export function fuzzyUnion(there: number, back: number): number {
  // Edges between repeated events can weigh more than 1, and then stand for many.
  return there > 1 || back > 1 ? there + back : there + back - there * back;
}

/** UMAP's fuzzy graph. Repeats are counted as in the binary one. */
export function fuzzyAffinity(lists: NeighbourLists): Graph {
  const { directed, loops } = fuzzyParts(lists);
  return symmetrise(lists, directed, loops, fuzzyUnion);
}

export function fuzzyParts(lists: NeighbourLists): ReturnType<typeof binaryParts> {
  const { k, indices, distances } = lists;
  const { directed, loops } = binaryParts(lists);
  for (let start = 0; start < indices.length; start += k) {
    const filled = indices.subarray(start, start + k).filter((other) => other >= 0).length;
    if (filled === 0) continue;
    memberships(distances.subarray(start, start + filled)).forEach(
      (share, i) => (directed[start + i] *= share),
    );
  }
  return { directed, loops };
}
