import { cutOneAtATime, shortfall } from '../clusterers/balanced-cut.js';
import { onDraw } from '../clusterers/draw.js';
import { kSums } from '../clusterers/k-sums.js';
import { fromBothStarts } from '../clusterers/restart.js';
import { clamp } from '../statistics.js';
import { partitioning } from './partitioning.js';

export const kSumsMethod = partitioning({
  name: 'k-sums',
  summary: 'Clusters of near-equal size, by the distances between mutual neighbours',
  needs: ['--clusters'],
  clusterer: onDraw({ size: (k) => clamp(100 * k, 400, 3000), byTraffic: true }, (draw) => {
    const { points, k } = draw;
    // With far fewer neighbours than a cluster has members, it would be padded with points from anywhere.
    const cut = kSums(points, k, Math.ceil(points.rows / k));
    return fromBothStarts(draw, (start) => {
      const labels = cutOneAtATime(cut, start);
      return { labels, error: shortfall(cut, labels) };
    }).labels;
  }),
});
