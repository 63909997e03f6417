import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { eat } from '../layouts/eat.js';
import type { Method } from '../method.js';

export const eatMethod: Method = {
  name: 'eat',
  summary: 'Unfolds one smooth surface by stretching its landmarks',
  needs: [],
  affinity: binaryAffinity,
  layout: () => eat,
  clusterer: communities,
};
