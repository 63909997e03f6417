import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { graphTsne, settleNodes } from '../layouts/graph-tsne.js';
import type { Method } from '../method.js';

export const graphTsneMethod: Method = {
  name: 'graph-tsne',
  summary: 'A 2-D t-SNE layout of the degree-normalised graph; also of a stream of edges',
  needs: [],
  affinity: binaryAffinity,
  layout: () => graphTsne,
  placeNodes: settleNodes,
  clusterer: communities,
};
