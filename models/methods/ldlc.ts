import { onDraw } from '../clusterers/draw.js';
import { ldlc } from '../clusterers/ldlc.js';
import { fromBothStarts } from '../clusterers/restart.js';
import { allGeodesics, connectedLinks } from '../layouts/links.js';
import { partitioning } from './partitioning.js';

const NEIGHBOURS = 8;
const RANK = 2;
/** The top of the thesis's range, at which it found no cluster in pieces. */
const RHO = 0.1;

export const ldlcMethod = partitioning({
  name: 'ldlc',
  summary: 'Clusters that are flat and connected along the data',
  needs: ['--clusters'],
  clusterer: onDraw({ size: () => 700 }, (draw) => {
    const { points, random } = draw;
    const geodesics = allGeodesics(connectedLinks(points, NEIGHBOURS));
    const problem = { points, geodesics, rank: Math.min(RANK, points.width - 1), rho: RHO };
    return fromBothStarts(draw, (start) => ldlc(problem, start, random)).labels;
  }),
});
