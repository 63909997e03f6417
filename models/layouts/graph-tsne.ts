import type { Graph } from '../affinities/affinity.js';
import { degreeNormalised } from '../affinities/joint.js';
import { type Matrix, withWidth } from '../matrix.js';
import type { NodeTask } from '../method.js';
import { repulsion } from './barnes-hut.js';
import { addAttraction, Descent } from './descent.js';
import {
  everyRow,
  jittered,
  type LayoutTask,
  leadingComponents,
  type Placement,
  withRadius,
} from './layout.js';

interface Phase {
  iterations: number;
  exaggeration: number;
}

/** Exaggerated attraction first, so that groups form whole. */
const FROM_SCRATCH: Phase[] = [
  { iterations: 150, exaggeration: 12 },
  { iterations: 250, exaggeration: 1 },
];
const FROM_LAST: Phase[] = [{ iterations: 40, exaggeration: 1 }];
const SETTLING: Phase[] = [{ iterations: 150, exaggeration: 1 }];
/** The share of new edges past which a layout would be caught in its old shape. */
const GROWING = 0.05;

/** Graph t-SNE, from "Node Embeddings via Neighbor Embeddings": moves the graph's nodes in the plane, in place. */
function settleGraph(graph: Graph, points: Matrix, phases: Phase[]): void {
  const affinities = degreeNormalised(graph);
  const rows = everyRow(points);
  const descent = new Descent(points);
  for (const { iterations, exaggeration } of phases) {
    for (let i = 0; i < iterations; i++) {
      const gradient = repulsion(points);
      addAttraction(affinities, points, rows, exaggeration, gradient);
      // The paper's rate n is for a gradient without its factor of 4.
      descent.step(rows, gradient, points.rows / (4 * exaggeration));
    }
  }
}

export function graphTsne({ inputs, graph, start, random }: LayoutTask): Placement {
  const coordinates = jittered(
    start ? withWidth(start, 2) : withRadius(leadingComponents(inputs, 2, random), 0.01),
    1e-4,
    random,
  );
  settleGraph(graph, coordinates, start ? FROM_LAST : FROM_SCRATCH);
  return { rows: everyRow(inputs), coordinates };
}

/** For a stream of edges. While the graph grows fast, it is laid out anew, from a small copy of the last layout. */
export function settleNodes({ graph, coordinates, novelty, random }: NodeTask): number {
  const growing = novelty > GROWING;
  const plane = leadingComponents(coordinates, 2, random);
  const points = jittered(growing ? withRadius(plane, 0.01) : plane, 1e-4, random);
  settleGraph(graph, points, growing ? FROM_SCRATCH : SETTLING);
  coordinates.data.set(withWidth(points, coordinates.width).data);
  return 0;
}
