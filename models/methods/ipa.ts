import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { ipa } from '../layouts/ipa.js';
import type { Method } from '../method.js';

export const ipaMethod: Method = {
  name: 'ipa',
  summary: 'Unfolds one smooth surface by aligning overlapping flat patches',
  needs: [],
  affinity: binaryAffinity,
  layout: () => ipa,
  clusterer: communities,
};
