// The three clustering terms of fair clustering, each scaled so that a point far from its cluster costs about 1.
import { degreesOf, type Graph } from '../affinities/affinity.js';
import { type Matrix, rowOf, scaledBy, selectRows, squaredDistances, zeros } from '../matrix.js';
import { radius } from '../metrics/stability.js';
import { oneHot, withNeighbours } from '../soft-labels.js';
import { argmax, groupBy, spaced, sum } from '../statistics.js';
import { groupMeans } from './k-means.js';

/** For a partition: what each point would cost in each cluster, and the partition's own cost. */
export type Costs = (labels: Int32Array) => { byPoint: Matrix; total: number };

/** A medoid is chosen among at most this many members. */
const MEDOID_SAMPLE = 200;

function withTotal(byPoint: Matrix, labels: Int32Array): ReturnType<Costs> {
  return {
    byPoint,
    total: labels.reduce((total, label, i) => total + byPoint.data[i * byPoint.width + label], 0),
  };
}

/** `centres` stand in for clusters that are empty. */
export function meanCosts(points: Matrix, centres: Matrix): Costs {
  const unit = 1 / (radius(points) ** 2 || 1);
  return (labels) =>
    withTotal(
      scaledBy(squaredDistances(points, groupMeans(points, labels, centres.rows, centres)), unit),
      labels,
    );
}

export function medoidCosts(points: Matrix, centres: Matrix): Costs {
  const unit = 1 / (radius(points) || 1);
  return (labels) => {
    const medoids = { ...centres, data: centres.data.slice() };
    for (const [label, members] of groupBy(labels)) {
      const some = selectRows(points, spaced(members, MEDOID_SAMPLE));
      const squares = squaredDistances(some, some);
      const closeness = new Float64Array(some.rows).map((_, i) => -sum(rowOf(squares, i).map(Math.sqrt)));
      rowOf(medoids, label).set(rowOf(some, argmax(closeness)));
    }
    const squares = squaredDistances(points, medoids);
    return withTotal({ ...squares, data: squares.data.map((square) => unit * Math.sqrt(square)) }, labels);
  };
}

/** The gradient of the normalised cut. */
export function cutCosts(graph: Graph, k: number): Costs {
  const degrees = degreesOf(graph);
  const unit = graph.size / (2 * k);
  return (labels) => {
    const ties = withNeighbours(zeros(graph.size, k), graph, oneHot(labels, k), 1);
    const [volumes, inside] = [new Float64Array(k).fill(1), new Float64Array(k)];
    labels.forEach((label, i) => {
      volumes[label] += degrees[i];
      inside[label] += ties.data[i * k + label];
    });
    const data = ties.data.map((tie, at) => {
      const [degree, volume] = [degrees[Math.floor(at / k)], volumes[at % k]];
      return unit * ((degree * inside[at % k]) / volume ** 2 - (2 * tie) / volume);
    });
    return {
      byPoint: { ...ties, data },
      total: unit * (k - sum(inside.map((weight, c) => weight / volumes[c]))),
    };
  };
}
