import { onDraw } from '../clusterers/draw.js';
import { edd } from '../clusterers/edd.js';
import { partitioning } from './partitioning.js';

export const byDensityPeaks = onDraw({ size: () => 1000 }, ({ points }) => edd(points));

export const eddMethod = partitioning({
  name: 'edd',
  summary: 'Finds k: density peaks on the distances along the neighbour graph',
  clusterer: byDensityPeaks,
});
