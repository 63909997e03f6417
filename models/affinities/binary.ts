import { clamp, sum } from '../statistics.js';
import { type Graph, type NeighbourLists, symmetrise } from './affinity.js';

/** Among few events a list is cut to this share of them, or it would reach past a whole group. */
const FEW = { share: 1 / 8, least: 8 };

/**
 * The k-nearest-neighbour graph of the events: each entry of a list weighs 1, so mutual neighbours weigh 2.
 * Identical events are folded into one point.
 * A point's repeats are its nearest neighbours, so one that is repeated k times needs no other.
 * Neighbours within the grain stay joined all the same, or every value of a small integer field
 * would become an island.
 */
export function binaryAffinity(lists: NeighbourLists): Graph {
  const { directed, loops } = binaryParts(lists);
  return symmetrise(lists, directed, loops, (there, back) => there + back);
}

/** The weight of each entry of the lists, and of each point's edge to itself. */
export function binaryParts(lists: NeighbourLists): { directed: Float32Array; loops: Float32Array } {
  const { k, indices, distances, repeats, grain } = lists;
  const reach = clamp(Math.floor(FEW.share * sum(repeats)), Math.min(FEW.least, k), k);
  const directed = new Float32Array(indices.length);
  const loops = new Float32Array(repeats.length);
  for (let i = 0; i < repeats.length; i++) {
    const copies = Math.min(Math.round(repeats[i]), k + 1);
    let room = reach - (copies - 1);
    for (let at = i * k; at < (i + 1) * k && indices[at] >= 0; at++) {
      const theirs = Math.min(Math.round(repeats[indices[at]]), k + 1);
      const taken = Math.max(0, Math.min(room, theirs));
      directed[at] = distances[at] <= 1.5 * grain ? copies * theirs : copies * taken;
      room -= taken;
    }
    loops[i] = 2 * copies * (copies - 1);
  }
  return { directed, loops };
}
