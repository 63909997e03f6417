import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import type { Method } from '../method.js';
import { infoNcTsne } from '../objectives/contrastive.js';

export const infoNcTsneMethod: Method = {
  name: 'infonc-tsne',
  summary: 'A softmax over each neighbour and its negatives, with no normaliser',
  needs: [],
  affinity: binaryAffinity,
  objective: infoNcTsne,
  clusterer: communities,
};
