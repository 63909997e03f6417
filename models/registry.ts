import type { Method } from './method.js';
import { eatMethod } from './methods/eat.js';
import { graphNeMethod } from './methods/graph-ne.js';
import { graphTsneMethod } from './methods/graph-tsne.js';
import { infoNcTsneMethod } from './methods/infonc-tsne.js';
import { ipaMethod } from './methods/ipa.js';
import { lapTsneMethod } from './methods/laptsne.js';
import { ncTsneMethod } from './methods/nc-tsne.js';
import { negTsneMethod } from './methods/neg-tsne.js';
import { parametricUmapMethod, umapAeMethod } from './methods/parametric-umap.js';
import { scmlMethod } from './methods/scml.js';
import { tesseraMapMethod } from './methods/tesseramap.js';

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
];

export const DEFAULT_METHOD = negTsneMethod.name;

export function methodNamed(name: string): Method {
  const method = METHODS.find((candidate) => candidate.name === name);
  if (!method) throw new RangeError(`there is no method "${name}"`);
  return method;
}
