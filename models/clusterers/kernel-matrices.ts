import { degreesOf, type Graph } from '../affinities/affinity.js';
import { multiply } from '../kernels.js';
import { columnMeans, type Matrix, squaredDistances, subtractRow, transpose, unitRows } from '../matrix.js';
import { radius } from '../metrics/stability.js';

/** A positive semidefinite matrix between weighted points. */
export interface Kernel {
  size: number;
  values: ArrayLike<number>;
  weights: Float64Array;
  /** The part of the error of k clusters that is the same for every partition. */
  baseline?(k: number): number;
}

function unweighted({ rows, data }: Matrix): Kernel {
  return { size: rows, values: data, weights: new Float64Array(rows).fill(1) };
}

/** One over the total variance. */
function gammaOf(points: Matrix): number {
  return 1 / (radius(points) ** 2 || 1);
}

function products(points: Matrix): Matrix {
  return multiply(points, transpose(points));
}

export function linearKernel(points: Matrix): Kernel {
  return unweighted(products(points));
}

export function rbfKernel(points: Matrix): Kernel {
  const [squares, gamma] = [squaredDistances(points, points), gammaOf(points)];
  return unweighted({ ...squares, data: squares.data.map((square) => Math.exp(-gamma * square)) });
}

/** About the points' mean, since an embedding's origin means nothing. */
export function cosineKernel(points: Matrix): Kernel {
  return linearKernel(unitRows(subtractRow(points, columnMeans(points))));
}

export function polynomialKernel(points: Matrix): Kernel {
  const [dots, gamma] = [products(subtractRow(points, columnMeans(points))), gammaOf(points)];
  return unweighted({ ...dots, data: dots.data.map((dot) => (gamma * dot + 1) ** 3) });
}

/** G = s W^-1 + W^-1 A W^-1, with the least shift s that Gershgorin's bound allows. */
function graphKernel(graph: Graph, weights: Float64Array): Kernel {
  const { size, starts, targets } = graph;
  const shift = Math.max(...degreesOf(graph).map((degree, i) => degree / weights[i]));
  const values = new Float64Array(size * size);
  for (let i = 0; i < size; i++) {
    values[i * size + i] = shift / weights[i];
    for (let at = starts[i]; at < starts[i + 1]; at++)
      values[i * size + targets[at]] += graph.weights[at] / (weights[i] * weights[targets[at]]);
  }
  // The error is s (n - k) less the clusters' associations, each of which is s at most.
  return { size, values, weights, baseline: (k) => shift * (size - 2 * k) };
}

export function ratioAssociation(graph: Graph): Kernel {
  return graphKernel(graph, new Float64Array(graph.size).fill(1));
}

export function normalisedCut(graph: Graph): Kernel {
  return graphKernel(
    graph,
    degreesOf(graph).map((degree) => degree || 1),
  );
}
