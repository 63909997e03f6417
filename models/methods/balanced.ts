import { eitherWay, neighbourLists } from '../affinities/of-points.js';
import { cutAllAtOnce, cutOneAtATime, shortfall } from '../clusterers/balanced-cut.js';
import { balancedKMeans } from '../clusterers/balanced-k-means.js';
import { type Draw, onDraw } from '../clusterers/draw.js';
import { fromBothStarts } from '../clusterers/restart.js';
import { radius } from '../metrics/stability.js';
import { sum } from '../statistics.js';
import { partitioning } from './partitioning.js';

const PLAN = { size: () => 2000, byTraffic: true };
const NEIGHBOURS = 5;
/** A point leaves all its neighbours for a cluster that is smaller by 1 / this of the usual size. */
const CUT_PRESSURE = 2;

/** A cluster that is larger by the usual size costs a point twice as much as the draw's total variance. */
function meansGamma({ points, k, options: { strength = 1 } }: Draw): number {
  return (strength * k * radius(points) ** 2) / points.rows;
}

export const balancedKMeansMethod = partitioning({
  name: 'balanced-kmeans',
  summary: 'k-means with a penalty on uneven sizes',
  needs: ['--clusters'],
  takes: ['strength'],
  clusterer: onDraw(PLAN, (draw) => {
    const { points, k } = draw;
    const gamma = meansGamma(draw);
    return fromBothStarts(draw, (start, centres) => {
      const { labels, cost } = balancedKMeans(points, { labels: start, centres }, gamma);
      return { labels, error: cost - (gamma * points.rows ** 2) / k };
    }).labels;
  }),
});

export const balancedMinCutMethod = partitioning({
  name: 'balanced-min-cut',
  summary: 'A cut of the neighbour graph with a penalty on uneven sizes',
  needs: ['--clusters'],
  takes: ['strength'],
  variants: ['one-at-a-time', 'all-at-once'],
  clusterer: onDraw(PLAN, (draw) => {
    const { points, k, options } = draw;
    const lists = neighbourLists(points, NEIGHBOURS);
    // Self-tuning, as Zelnik-Manor and Perona have it: each end's scale is the distance to its last neighbour.
    const scaleOf = (point: number): number => lists.distances[(point + 1) * lists.k - 1] || 1e-6;
    const graph = eitherWay(lists, (distance, a, b) =>
      Math.exp(-(distance ** 2) / (scaleOf(a) * scaleOf(b))),
    );
    const gamma = ((options.strength ?? 1) * CUT_PRESSURE * k * sum(graph.weights)) / points.rows ** 2;
    const cut = { graph, k, gamma };
    const solve = options.variant === 'all-at-once' ? cutAllAtOnce : cutOneAtATime;
    return fromBothStarts(draw, (start, centres) => {
      // Single moves cannot carry a border far, so it starts where the sizes are about even.
      const labels = solve(cut, balancedKMeans(points, { labels: start, centres }, meansGamma(draw)).labels);
      return { labels, error: shortfall(cut, labels) };
    }).labels;
  }),
});
