// One objective, Tr(F'AF) - gamma * (the sum of squared sizes), serves "Balanced k-Means and Min-Cut Clustering"
// (Chang, Nie, Ma and Yang) and k-sums.
import { degreesOf, type Graph } from '../affinities/affinity.js';
import { argmax, sum } from '../statistics.js';

const MAX_SWEEPS = 50;

export interface BalancedCut {
  graph: Graph;
  k: number;
  gamma: number;
}

export function sizesOf(labels: Int32Array, k: number): Float64Array {
  const sizes = new Float64Array(k);
  for (const label of labels) sizes[label]++;
  return sizes;
}

export function cutQuality({ graph, k, gamma }: BalancedCut, labels: Int32Array): number {
  const { size, starts, targets, weights } = graph;
  let inside = 0;
  for (let i = 0; i < size; i++) {
    for (let at = starts[i]; at < starts[i + 1]; at++)
      if (labels[targets[at]] === labels[i]) inside += weights[at];
  }
  return inside - gamma * sum(sizesOf(labels, k).map((count) => count * count));
}

/** How far the quality is below that of equal sizes with no edge cut. */
export function shortfall(cut: BalancedCut, labels: Int32Array): number {
  return sum(cut.graph.weights) - (cut.gamma * labels.length ** 2) / cut.k - cutQuality(cut, labels);
}

/**
 * Moves one point at a time to its best cluster, in place. Only its neighbours' clusters and the smallest can be
 * best. `onMove` is told of each move before it is made.
 */
export function cutOneAtATime(
  { graph: { size, starts, targets, weights }, k, gamma }: BalancedCut,
  labels: Int32Array,
  onMove?: (point: number, to: number) => void,
): Int32Array {
  const sizes = sizesOf(labels, k);
  const ties = new Float64Array(k);
  let smallest = sizes.indexOf(Math.min(...sizes));
  for (let sweep = 0, moved = true; moved && sweep < MAX_SWEEPS; sweep++) {
    moved = false;
    for (let point = 0; point < size; point++) {
      const [own, first, end] = [labels[point], starts[point], starts[point + 1]];
      for (let at = first; at < end; at++) ties[labels[targets[at]]] += weights[at];
      let [best, most] = [own, ties[own] - gamma * (sizes[own] - 1) + 1e-9];
      for (let at = first; at <= end; at++) {
        const other = at < end ? labels[targets[at]] : smallest;
        const gain = ties[other] - gamma * sizes[other];
        if (other !== own && gain > most) [best, most] = [other, gain];
      }
      for (let at = first; at < end; at++) ties[labels[targets[at]]] = 0;
      if (best === own) continue;
      onMove?.(point, best);
      sizes[own]--;
      sizes[(labels[point] = best)]++;
      smallest = sizes.indexOf(Math.min(...sizes));
      moved = true;
    }
  }
  return labels;
}

/**
 * The paper's solver, which moves all points at once. Its reward rho for staying put is raised from 0 until a
 * step lifts the quality, since one that is always safe freezes every labelling.
 */
export function cutAllAtOnce(cut: BalancedCut, start: Int32Array): Int32Array {
  const { graph, k, gamma } = cut;
  const { starts, targets, weights } = graph;
  const safe = Math.max(...degreesOf(graph)) + gamma * graph.size;
  let labels = start;
  for (let step = 0, rho = 0; rho <= safe && step < 4 * MAX_SWEEPS; step++) {
    const [last, crowding] = [labels, sizesOf(labels, k).map((count) => -gamma * count)];
    const next = last.map((own, point) => {
      const scores = crowding.slice();
      scores[own] += rho + 1e-9;
      for (let at = starts[point]; at < starts[point + 1]; at++) scores[last[targets[at]]] += weights[at];
      return argmax(scores);
    });
    if (cutQuality(cut, next) > cutQuality(cut, last)) [labels, rho] = [next, rho / 2];
    else rho = 1.5 * rho + safe / 256;
  }
  return labels;
}
