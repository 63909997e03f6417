// The methods that label events after a few tagged ones. All find their clusters as the default does.
import { fuzzyAffinity } from '../affinities/fuzzy.js';
import { communities } from '../clusterers/communities.js';
import { servedHead } from '../guides/head.js';
import { laplacianShot } from '../guides/laplacianshot.js';
import { rfAe } from '../guides/rf-ae.js';
import { semiSupervisedUmap } from '../joint/semi-supervised.js';
import type { Method } from '../method.js';
import { negTsneMethod } from './neg-tsne.js';

export const GUIDED_METHODS: Method[] = [
  {
    name: 'semi-supervised-umap',
    summary: "Labels events: UMAP's loss, with a classifier on the tagged ones",
    needs: ['--label'],
    takes: ['strength'],
    variants: ['input-graph', 'learned-graph'],
    portable: true,
    affinity: fuzzyAffinity,
    joint: semiSupervisedUmap,
    clusterer: communities,
    guide: servedHead,
  },
  {
    ...negTsneMethod,
    name: 'laplacianshot',
    summary:
      'Labels events by the nearest tagged prototype and by their neighbours; the tags leave the map alone',
    needs: ['--label'],
    takes: ['spectrum', 'strength'],
    variants: ['plain', 'rectified'],
    guide: laplacianShot,
  },
  {
    ...negTsneMethod,
    name: 'rf-ae',
    summary:
      'Labels and embeds events by a random forest of the tagged ones, which ignores fields that do not matter',
    needs: ['--label'],
    takes: ['strength'],
    differentiates: true,
    guide: rfAe,
  },
];
