import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { tesseraMap } from '../layouts/tesseramap.js';
import type { Method } from '../method.js';

export const tesseraMapMethod: Method = {
  name: 'tesseramap',
  summary: 'Unfolds one smooth surface by stretching rigid tiles',
  needs: [],
  affinity: binaryAffinity,
  layout: () => tesseraMap,
  clusterer: communities,
};
