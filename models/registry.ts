import type { Method } from './method.js';
import { autoNrMethod } from './methods/autonr.js';
import { balancedKMeansMethod, balancedMinCutMethod } from './methods/balanced.js';
import { DEEP_METHODS } from './methods/deep.js';
import { dipNSubMethod } from './methods/dipnsub.js';
import { eatMethod } from './methods/eat.js';
import { eddMethod } from './methods/edd.js';
import { fairMethod } from './methods/fair.js';
import { gbmsMethod } from './methods/gbms.js';
import { globalKernelKMeansMethod } from './methods/global-kernel-kmeans.js';
import { globalKMeansMethod } from './methods/global-kmeans.js';
import { graphNeMethod } from './methods/graph-ne.js';
import { graphTsneMethod } from './methods/graph-tsne.js';
import { GUIDED_METHODS } from './methods/guided.js';
import { infoNcTsneMethod } from './methods/infonc-tsne.js';
import { ipaMethod } from './methods/ipa.js';
import { kSumsMethod } from './methods/k-sums.js';
import { lapTsneMethod } from './methods/laptsne.js';
import { ldlcMethod } from './methods/ldlc.js';
import { ncTsneMethod } from './methods/nc-tsne.js';
import { negTsneMethod } from './methods/neg-tsne.js';
import { parametricUmapMethod, umapAeMethod } from './methods/parametric-umap.js';
import { scmlMethod } from './methods/scml.js';
import { slkMethod } from './methods/slk.js';
import { tesseraMapMethod } from './methods/tesseramap.js';
import { uniforceMethod } from './methods/uniforce.js';

export const METHODS: readonly Method[] = [
  negTsneMethod,
  infoNcTsneMethod,
  ncTsneMethod,
  parametricUmapMethod,
  umapAeMethod,
  graphNeMethod,
  graphTsneMethod,
  lapTsneMethod,
  scmlMethod,
  eatMethod,
  tesseraMapMethod,
  ipaMethod,
  uniforceMethod,
  globalKMeansMethod,
  globalKernelKMeansMethod,
  dipNSubMethod,
  autoNrMethod,
  gbmsMethod,
  eddMethod,
  kSumsMethod,
  balancedKMeansMethod,
  balancedMinCutMethod,
  slkMethod,
  fairMethod,
  ldlcMethod,
  ...DEEP_METHODS,
  ...GUIDED_METHODS,
];

export const DEFAULT_METHOD = negTsneMethod.name;

export function methodNamed(name: string): Method {
  const method = METHODS.find((candidate) => candidate.name === name);
  if (!method) throw new RangeError(`there is no method "${name}"`);
  return method;
}

/** Its records have a label. */
export function isGuided(name: string): boolean {
  return methodNamed(name).guide !== undefined;
}
