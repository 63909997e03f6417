import { eitherWay, neighbourLists } from '../affinities/of-points.js';
import { onDraw } from '../clusterers/draw.js';
import { fromBothStarts } from '../clusterers/restart.js';
import { byMeanShift, byProduct, laplacianKModes } from '../clusterers/slk.js';
import { radius } from '../metrics/stability.js';
import { partitioning } from './partitioning.js';

const NEIGHBOURS = 5;

export const slkMethod = partitioning({
  name: 'slk',
  summary: 'Laplacian K-modes: a density mode for each cluster, and neighbours keep together',
  needs: ['--clusters'],
  takes: ['strength'],
  variants: ['mean-shift', 'byproduct'],
  clusterer: onDraw({ size: () => 1500 }, (draw) => {
    const { points, k, options } = draw;
    const problem = {
      points,
      graph: eitherWay(neighbourLists(points, NEIGHBOURS)),
      // The paper's, the neighbours' squared distance, is so small in an embedding that most points feel no mode.
      variance: radius(points) ** 2 / k || 1,
      lambda: options.strength ?? 1,
    };
    const update = options.variant === 'byproduct' ? byProduct : byMeanShift;
    return fromBothStarts(draw, (_, centres) => laplacianKModes(problem, centres, update)).labels;
  }),
});
