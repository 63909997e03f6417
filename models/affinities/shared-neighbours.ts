import type { NearestRows } from '../kernels.js';
import { mean } from '../statistics.js';
import type { Graph } from './affinity.js';
import { joint } from './joint.js';

const GAMMA = 1.2;

/** For each point, how many of the lists hold it. */
export function reverseCounts(indices: Int32Array, size: number): Int32Array {
  const counts = new Int32Array(size);
  for (const other of indices) counts[other]++;
  return counts;
}

/**
 * scML's early aggregation: a distance shrinks with the weight of the neighbours that its ends share, against
 * the largest such weight in its row. The bandwidth is the row's mean distance, so it needs no search.
 */
export function sharedNeighbourAffinity({ indices, distances }: NearestRows, k: number): Graph {
  const size = indices.length / k;
  const popularity = reverseCounts(indices, size);
  const listedBy = new Int32Array(size).fill(-1);
  const conditional = new Float32Array(indices.length);
  const listOf = (point: number): Int32Array => indices.subarray(point * k, (point + 1) * k);
  for (let i = 0; i < size; i++) {
    for (const other of listOf(i)) listedBy[other] = i;
    const shared = listOf(i).map((other) =>
      listOf(other).reduce((total, third) => total + (listedBy[third] === i ? popularity[third] : 0), 0),
    );
    const most = Math.max(...shared) || 1;
    const shrunk = distances
      .subarray(i * k, (i + 1) * k)
      .map((square, j) => (1 - shared[j] / most) ** GAMMA * Math.sqrt(square));
    const sigma = mean(shrunk) || 1;
    shrunk.forEach((distance, j) => (conditional[i * k + j] = Math.exp(-((distance / sigma) ** 2) / 2)));
  }
  return joint(indices, k, conditional);
}
