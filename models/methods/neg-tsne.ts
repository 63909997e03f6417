import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import type { Method } from '../method.js';
import { negTsne } from '../objectives/neg-tsne.js';

/** Strong attraction at first keeps clusters from breaking into fragments. */
const EXAGGERATION_STEPS = 200;

export const negTsneMethod: Method = {
  name: 'neg-tsne',
  summary: 'Negative sampling on the neighbour graph, then graph communities gated by the dip test',
  needs: [],
  affinity: binaryAffinity,
  objective: (steps) => negTsne(steps < EXAGGERATION_STEPS ? 1 : 0.1),
  clusterer: communities,
};
