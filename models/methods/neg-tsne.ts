import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import type { Method } from '../method.js';
import { cOnSpectrum } from '../objectives/contrastive.js';
import { negTsne } from '../objectives/neg-tsne.js';

/** Strong attraction at first keeps clusters from breaking into fragments. */
const EXAGGERATION_STEPS = 200;
const USUAL_C = 0.1;

export const negTsneMethod: Method = {
  name: 'neg-tsne',
  summary:
    'Negative sampling on the neighbour graph, with a fixed normaliser; --spectrum slides it from t-SNE to UMAP',
  needs: [],
  takes: ['spectrum'],
  portable: true,
  affinity: binaryAffinity,
  objective({ steps, points, negatives, options: { spectrum } }) {
    const c = spectrum === undefined ? USUAL_C : cOnSpectrum(spectrum, negatives, points);
    return negTsne(steps < EXAGGERATION_STEPS ? Math.max(1, c) : c);
  },
  clusterer: communities,
};
