import type { Method } from './method.js';
import { negTsneMethod } from './methods/neg-tsne.js';

export const METHODS: readonly Method[] = [negTsneMethod];

export const DEFAULT_METHOD = negTsneMethod.name;

export function methodNamed(name: string): Method {
  const method = METHODS.find((candidate) => candidate.name === name);
  if (!method) throw new RangeError(`there is no method "${name}"`);
  return method;
}
