// LaplacianShot, from chapter 4 of Ziko's thesis.
import type { Graph } from '../affinities/affinity.js';
import { addCentres, converge, groupMeans } from '../clusterers/k-means.js';
import { renumber } from '../clusterers/leiden.js';
import { multiply, nearestRows } from '../kernels.js';
import {
  columnMeans,
  type Matrix,
  rowOf,
  selectRows,
  squaredDistances,
  stackRows,
  subtractRow,
  transpose,
  unitRows,
  zeros,
} from '../matrix.js';
import { nearestOthers } from '../metrics/neighbourhoods.js';
import type { Random } from '../random.js';
import { propagate, softmaxRows, withNeighbours } from '../soft-labels.js';
import { groupBy, sum } from '../statistics.js';
import type { GuideTask, Voter } from './guide.js';

export interface Prototypes {
  points: Matrix;
  /** Each one's label, and how many labels there are. */
  owners: Int32Array;
  count: number;
}

export interface Shot {
  prototypes: Prototypes;
  /** Remembered events, and their settled beliefs. */
  queries: Matrix;
  beliefs: Matrix;
  lambda: number;
}

const NEIGHBOURS = 3;
const LAMBDA = 0.7;
const QUERIES = 1500;
/** The most for one label in one cluster. */
const PROTOTYPES = 5;

/** For each label, the distance to its nearest prototype, negated. */
function nearness({ points, owners, count }: Prototypes, rows: Matrix): Matrix {
  const squares = squaredDistances(rows, points);
  const logits = zeros(rows.rows, count);
  logits.data.fill(-Infinity);
  squares.data.forEach((square, at) => {
    const to = Math.floor(at / points.rows) * count + owners[at % points.rows];
    logits.data[to] = Math.max(logits.data[to], -Math.sqrt(square));
  });
  return logits;
}

/** The one-way graph of lists of k. */
function listed(size: number, targets: Int32Array): Graph {
  const starts = new Int32Array(size + 1).map((_, i) => (i * targets.length) / size);
  return { size, starts, targets, weights: new Float32Array(targets.length).fill(1) };
}

/**
 * Shifts the queries onto the support's mean, and moves each prototype to the weighted mean of its support and its nearest
 * queries. The thesis divides by their count, which would shrink it. The result is for queries that are not shifted.
 */
export function rectified(support: Matrix, parts: Int32Array, queries: Matrix): Matrix {
  const [own, others] = [support, queries].map((rows) => subtractRow(rows, columnMeans(rows)));
  const means = groupMeans(own, parts, Math.max(...parts) + 1);
  const pool = stackRows([own, others]);
  const nearest = [...parts, ...nearestRows(others, means).indices];
  const shares = softmaxRows(multiply(unitRows(pool), transpose(unitRows(means))));
  const weights = zeros(means.rows, pool.rows);
  nearest.forEach((part, i) => (rowOf(weights, part)[i] = rowOf(shares, i)[part]));
  for (let part = 0; part < means.rows; part++) {
    const total = sum(rowOf(weights, part));
    rowOf(weights, part).forEach((weight, i, row) => (row[i] = weight / total));
  }
  return subtractRow(
    multiply(weights, pool),
    columnMeans(queries).map((value) => -value),
  );
}

export function settle(prototypes: Prototypes, queries: Matrix, lambda: number): Shot {
  const { indices } = nearestOthers(queries, Math.min(NEIGHBOURS, queries.rows - 1));
  const beliefs = softmaxRows(
    propagate(nearness(prototypes, queries), listed(queries.rows, indices), lambda),
  );
  return { prototypes, queries, beliefs, lambda };
}

/** One update against the beliefs of each row's nearest queries. */
export function shotVotes({ prototypes, queries, beliefs, lambda }: Shot, rows: Matrix): Matrix {
  const { indices } = nearestRows(rows, queries, Math.min(NEIGHBOURS, queries.rows));
  return softmaxRows(withNeighbours(nearness(prototypes, rows), listed(rows.rows, indices), beliefs, lambda));
}

/** For each tag, its prototype. A label has several in each cluster that it was given in: the mean of two far regions lies in neither. */
function partsOf({ names, labels, clusters, embeddings }: GuideTask['tags'], random: Random): Int32Array {
  const parts = new Int32Array(labels.length);
  for (const own of groupBy(labels.map((label, i) => label + names.length * clusters[i])).values()) {
    const points = selectRows(embeddings, own);
    const seeds = addCentres(points, zeros(0, points.width), Math.min(PROTOTYPES, own.length), random);
    converge(points, seeds).labels.forEach((part, i) => (parts[own[i]] = own[part]));
  }
  return parts;
}

export function laplacianShot({ tags, embeddings, options, random }: GuideTask): Voter {
  const queries = selectRows(embeddings, random.choose(embeddings.rows, QUERIES));
  const parts = partsOf(tags, random);
  const owners = new Int32Array(renumber(parts));
  parts.forEach((part, i) => (owners[part] = tags.labels[i]));
  const points =
    options.variant === 'rectified'
      ? rectified(tags.embeddings, parts, queries)
      : groupMeans(tags.embeddings, parts, owners.length);
  return {
    kind: 'shot',
    ...settle({ points, owners, count: tags.names.length }, queries, LAMBDA * (options.strength ?? 1)),
  };
}
