import { median, sum } from '../statistics.js';
import { type Graph, type NeighbourLists, shortened, symmetrise } from './affinity.js';
import { binaryParts } from './binary.js';
import { fuzzyUnion } from './fuzzy.js';

const NEIGHBOURS = 10;

export function softmaxOfNegated(distances: Float32Array): Float32Array {
  const shares = distances.map((distance) => Math.exp(distances[0] - distance));
  const total = sum(shares);
  return shares.map((share) => share / total);
}

/** VCC's graph: a softmax over each point's ten nearest. It has no bandwidth, so distances are in units of their usual spread. */
export function softmaxAffinity(all: NeighbourLists): Graph {
  const lists = shortened(all, NEIGHBOURS);
  const { k, indices, distances, repeats } = lists;
  const { directed, loops } = binaryParts(lists);
  const rows = Array.from(repeats, (_, i) =>
    distances.subarray(i * k, i * k + k).filter((__, j) => indices[i * k + j] >= 0),
  );
  const unit = median(rows.map((row) => row[row.length - 1] - row[0] || 0)) || 1;
  rows.forEach((row, i) => {
    const shares = softmaxOfNegated(row.map((distance) => distance / unit));
    for (let j = 0; j < k; j++) directed[i * k + j] *= shares[j] ?? 0;
  });
  return symmetrise(
    lists,
    directed,
    loops.map((weight) => weight / NEIGHBOURS),
    fuzzyUnion,
  );
}
