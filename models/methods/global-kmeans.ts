import { onDraw } from '../clusterers/draw.js';
import { globalKMeans } from '../clusterers/global-k-means.js';
import { converge } from '../clusterers/k-means.js';
import { candidatesFor, steadier, warmCentres } from '../clusterers/restart.js';
import { partitioning } from './partitioning.js';

export const globalKMeansMethod = partitioning({
  name: 'global-kmeans',
  summary: 'k-means that adds one centre at a time, trying several places for each',
  needs: ['--clusters'],
  variants: ['batch', 'sequential'],
  clusterer: onDraw({ size: () => 2000 }, ({ points, previous, k, options, random }) => {
    const search = { candidates: candidatesFor(k), sequential: options.variant === 'sequential' };
    const warm = converge(points, warmCentres(points, previous, k, random));
    return steadier(warm, globalKMeans(points, k, search, random).at(-1)!).labels;
  }),
});
