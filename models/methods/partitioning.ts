import type { Method } from '../method.js';
import { negTsneMethod } from './neg-tsne.js';

type Own = Pick<Method, 'name' | 'summary' | 'clusterer'> &
  Partial<Pick<Method, 'needs' | 'takes' | 'variants'>>;

/** A method that embeds as the default does, and brings its own clusterer. */
export function partitioning({ needs = [], takes = [], ...own }: Own): Method {
  const counted = needs.includes('--clusters') ? (['clusters'] as const) : [];
  return { ...negTsneMethod, ...own, needs, takes: ['spectrum', ...counted, ...takes] };
}
