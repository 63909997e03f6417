// Affinities for the layouts that minimise KL(P || Q): the weights of each sum to 1.
import type { Matrix } from '../matrix.js';
import { nearestOthers } from '../metrics/neighbourhoods.js';
import { sum } from '../statistics.js';
import { type Graph, symmetrise } from './affinity.js';
import { solveForRising } from './bandwidth.js';

function summingToOne(graph: Graph): Graph {
  const total = sum(graph.weights) || 1;
  return { ...graph, weights: graph.weights.map((weight) => weight / total) };
}

/** Adds the two directions of conditional weights, which are [points x k] beside `indices`. */
export function joint(indices: Int32Array, k: number, conditional: Float32Array): Graph {
  const loops = new Float32Array(indices.length / k);
  return summingToOne(symmetrise({ k, indices }, conditional, loops, (there, back) => there + back));
}

/** t-SNE's: Gaussian conditionals of one perplexity, over three times that many neighbours. */
export function perplexityAffinity(points: Matrix, perplexity: number): Graph {
  const k = Math.min(3 * perplexity, points.rows - 1);
  const { indices, distances } = nearestOthers(points, k);
  const conditional = new Float32Array(indices.length);
  for (let start = 0; start < indices.length; start += k) {
    const squares = distances.subarray(start, start + k);
    const row = conditional.subarray(start, start + k);
    const unit = squares[k - 1] - squares[0] || 1;
    const entropyAt = (variance: number): number => {
      let [total, energy] = [0, 0];
      for (let i = 0; i < k; i++) {
        const exponent = (squares[i] - squares[0]) / (variance * unit);
        total += row[i] = Math.exp(-exponent);
        energy += row[i] * exponent;
      }
      for (let i = 0; i < k; i++) row[i] /= total;
      return Math.log(total) + energy / total;
    };
    entropyAt(solveForRising(entropyAt, Math.log(Math.min(perplexity, k / 3))));
  }
  return joint(indices, k, conditional);
}

/** Graph t-SNE's: each node spreads the same weight evenly over its edges, whatever its degree. */
export function degreeNormalised(graph: Graph): Graph {
  const { size, starts, targets } = graph;
  const degrees = new Int32Array(size);
  for (let i = 0; i < size; i++)
    degrees[i] = targets.subarray(starts[i], starts[i + 1]).filter((other) => other !== i).length;
  const weights = new Float32Array(targets.length);
  for (let i = 0; i < size; i++) {
    for (let at = starts[i]; at < starts[i + 1]; at++)
      weights[at] = targets[at] === i ? 0 : 1 / degrees[i] + 1 / degrees[targets[at]];
  }
  return summingToOne({ ...graph, weights });
}
