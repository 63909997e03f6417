import { onDraw } from '../clusterers/draw.js';
import { gbms } from '../clusterers/gbms.js';
import { nearestRows } from '../kernels.js';
import { median } from '../statistics.js';
import { partitioning } from './partitioning.js';

/** The bandwidth is `factor` times the usual distance that holds this share of the points, or this many. */
const REACH = { share: 1 / 40, least: 16, factor: 0.75 };

export const gbmsMethod = partitioning({
  name: 'gbms',
  summary: 'Finds k: blurs the points until each cluster has shrunk to one',
  takes: ['bandwidth'],
  clusterer: onDraw({ size: () => 1000 }, ({ points, options: { bandwidth = 1 } }) => {
    const count = Math.min(points.rows, Math.max(REACH.least, Math.round(REACH.share * points.rows)));
    const reaches = nearestRows(points, points, count).distances.filter((_, at) => at % count === count - 1);
    return gbms(points, bandwidth * REACH.factor * (Math.sqrt(median(reaches)) || 1)).labels;
  }),
});
