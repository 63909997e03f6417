// From "Efficient Clustering Based On A Unified View Of K-means And Ratio-cut" (Pei, Nie, Wang and Li).
import { symmetrise } from '../affinities/affinity.js';
import { mutualEntries, neighbourLists } from '../affinities/of-points.js';
import type { Matrix } from '../matrix.js';
import type { BalancedCut } from './balanced-cut.js';

/**
 * k-sums minimises the squared distances inside clusters, where a pair that is not of mutual neighbours costs as
 * much as the longest link, gamma. That is a balanced cut with the weights gamma less each link's cost.
 */
export function kSums(points: Matrix, k: number, neighbours: number): BalancedCut {
  const lists = neighbourLists(points, neighbours);
  const mutual = mutualEntries(lists);
  const squares = lists.distances.map((distance, at) => mutual[at] * distance * distance);
  const gamma = squares.reduce((a, b) => Math.max(a, b), 0);
  const directed = squares.map((square, at) => mutual[at] * (gamma - square));
  return { graph: symmetrise(lists, directed, new Float32Array(points.rows), Math.max), k, gamma };
}
