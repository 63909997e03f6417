import { Matrix as Dense, solve } from 'ml-matrix';
import { nearestRows } from '../kernels.js';
import { type Matrix, rowOf, squaredDistance, zeros } from '../matrix.js';
import { sum } from '../statistics.js';

export interface Landmarks {
  inputs: Matrix;
  coordinates: Matrix;
  /** [landmarks x k] each one's neighbours among the others. */
  neighbours: Int32Array;
}

/** The point at `distance` from `anchor` that lies nearest to `target`. */
export function towards(anchor: ArrayLike<number>, target: number[], distance: number): number[] {
  const gap = Math.hypot(...target.map((value, j) => value - anchor[j]));
  return target.map((value, j) => anchor[j] + (gap > 0 ? (distance * (value - anchor[j])) / gap : 0));
}

/** For each landmark, the factor that best turns input distances among its neighbours into laid-out ones. */
function localScales({ inputs, coordinates, neighbours }: Landmarks): Float32Array {
  const k = neighbours.length / inputs.rows;
  return new Float32Array(inputs.rows).map((_, landmark) => {
    let [products, squares] = [0, 0];
    for (let a = landmark * k; a < (landmark + 1) * k; a++) {
      for (let b = landmark * k; b < a; b++) {
        const square = squaredDistance(inputs, neighbours[a], inputs, neighbours[b]);
        products += Math.sqrt(
          square * squaredDistance(coordinates, neighbours[a], coordinates, neighbours[b]),
        );
        squares += square;
      }
    }
    return squares > 0 ? products / squares : 0;
  });
}

/**
 * scML's constrained locally linear embedding. Plain LLE gives each point a direction from its nearest landmark,
 * but the distance is its own, to scale: so a point at a cluster's edge is not dropped into the gap beside it.
 */
export function placeByLandmarks(points: Matrix, landmarks: Landmarks): Matrix {
  const { inputs, coordinates } = landmarks;
  const count = coordinates.width + 1;
  const scales = localScales(landmarks);
  const { indices, distances } = nearestRows(points, inputs, count);
  const placed = zeros(points.rows, coordinates.width);
  for (let i = 0; i < points.rows; i++) {
    const near = [...indices.subarray(i * count, (i + 1) * count)];
    const squares = distances.subarray(i * count, (i + 1) * count);
    // The Gram matrix of the offsets, by the law of cosines, with the paper's ridge.
    const ridge = (0.01 / count) * sum(squares) || 1;
    const gram = near.map((a, p) =>
      near.map(
        (b, q) =>
          (squares[p] + squares[q] - squaredDistance(inputs, a, inputs, b)) / 2 + (p === q ? ridge : 0),
      ),
    );
    const weights = solve(new Dense(gram), Dense.ones(count, 1)).to1DArray();
    const total = sum(weights);
    const rebuilt = Array.from({ length: coordinates.width }, (_, j) =>
      sum(near.map((a, p) => (weights[p] / total) * rowOf(coordinates, a)[j])),
    );
    rowOf(placed, i).set(
      towards(rowOf(coordinates, near[0]), rebuilt, scales[near[0]] * Math.sqrt(squares[0])),
    );
  }
  return placed;
}
