import { DisjointSets } from '../disjoint-sets.js';
import { type Graph, type NeighbourLists, symmetrise } from './affinity.js';
import { fuzzyParts, fuzzyUnion } from './fuzzy.js';
import { mutualEntries } from './of-points.js';

/** UEC's graph: the fuzzy edges between mutual neighbours, reconnected by the heaviest of the others that join two pieces. */
export function mutualAffinity(lists: NeighbourLists): Graph {
  const { k, indices } = lists;
  const { directed, loops } = fuzzyParts(lists);
  const mutual = mutualEntries(lists);
  const entries = [...directed.keys()].filter((at) => directed[at] > 0);
  const pieces = new DisjointSets(loops.length);
  const join = (at: number): boolean => pieces.join(Math.floor(at / k), indices[at]);
  for (const at of entries) if (mutual[at]) join(at);
  const oneWay = entries.filter((at) => !mutual[at]).sort((a, b) => directed[b] - directed[a]);
  for (const at of oneWay) if (!join(at)) directed[at] = 0;
  return symmetrise(lists, directed, loops, fuzzyUnion);
}
