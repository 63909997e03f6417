import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { scml } from '../layouts/scml.js';
import type { Method } from '../method.js';

export const scmlMethod: Method = {
  name: 'scml',
  summary: 'A layout of evenly spread landmarks, with the rest placed beside them',
  needs: [],
  affinity: binaryAffinity,
  layout: () => scml,
  depth: 6,
  clusterer: communities,
};
