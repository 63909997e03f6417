// Low-dimensional localised clustering, from Khajehpour Tadavani's thesis "Nonlinear Dimensionality Reduction by Manifold Unfolding".
import { principalComponents } from '../decompositions.js';
import { multiply } from '../kernels.js';
import { type Matrix, rowOf, selectRows, subtractRow } from '../matrix.js';
import type { Random } from '../random.js';
import { argmax, groupBy, sum } from '../statistics.js';

export interface FlatProblem {
  points: Matrix;
  /** Between all points, along the neighbour graph. */
  geodesics: Matrix;
  /** Of each cluster's flat. */
  rank: number;
  /** The weight of the geodesic term: 0 is VQPCA, and 1 is geodesic k-medoids. */
  rho: number;
}

export interface Flats {
  labels: Int32Array;
  medoids: number[];
  /** The total cost, and the cost after each round. */
  error: number;
  history: number[];
}

const MAX_ROUNDS = 12;

/** Each point's squared distance from the flat that fits these members best. */
export function residuals(points: Matrix, members: number[], rank: number, random: Random): Float64Array {
  const { mean, axes } = principalComponents(selectRows(points, members), rank, random);
  const centred = subtractRow(points, mean);
  const along = multiply(centred, axes);
  const squaredLength = (row: Float32Array): number => row.reduce((total, value) => total + value * value, 0);
  return new Float64Array(points.rows).map((_, i) =>
    Math.max(0, squaredLength(rowOf(centred, i)) - squaredLength(rowOf(along, i))),
  );
}

/** Clusters that are both flat and connected along the data. One that empties is dropped. */
export function ldlc(
  { points, geodesics, rank, rho }: FlatProblem,
  start: Int32Array,
  random: Random,
): Flats {
  const geodesic = (a: number, b: number): number => geodesics.data[a * points.rows + b] ** 2;
  const flats: Flats = { labels: start, medoids: [], error: Infinity, history: [] };
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const clusters = [...groupBy(flats.labels).values()];
    const medoids = clusters.map(
      (members) =>
        members[argmax(members.map((a) => -members.reduce((total, b) => total + geodesic(a, b), 0)))],
    );
    const costs = clusters.map((members, c) =>
      residuals(points, members, rank, random).map(
        (residual, i) => (1 - rho) * residual + rho * geodesic(i, medoids[c]),
      ),
    );
    const labels = start.map((_, i) => argmax(costs.map((cost) => -cost[i])));
    const error = sum(Array.from(labels, (label, i) => costs[label][i]));
    const falling = error < (1 - 1e-3) * flats.error;
    Object.assign(flats, { labels, medoids, error, history: [...flats.history, error] });
    if (!falling) break;
  }
  return flats;
}
