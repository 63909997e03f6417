import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { lapTsne, LAPTSNE_FORMS, type LapTsneForm } from '../layouts/laptsne.js';
import type { Method } from '../method.js';

export const lapTsneMethod: Method = {
  name: 'laptsne',
  summary: 'A 2-D t-SNE layout that contracts its groups',
  needs: [],
  affinity: binaryAffinity,
  takes: ['clusters'],
  variants: LAPTSNE_FORMS,
  layout: ({ variant = LAPTSNE_FORMS[0], clusters }) => lapTsne(variant as LapTsneForm, clusters),
  clusterer: communities,
};
