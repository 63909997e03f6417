import type { Graph } from '../affinities/affinity.js';
import { type Matrix, rowOf, selectRows, unitRows } from '../matrix.js';
import { edgeSampler } from '../objectives/edge-sampler.js';
import type { GradientObjective } from '../objectives/objective.js';
import type { Random } from '../random.js';
import { clamp } from '../statistics.js';

/** The paper's batch is a tenth of the nodes. Its cost is quadratic, so it is capped. */
const MAX_EDGES = 192;
const MAX_STEPS = 2000;
/** Of plain descent on one edge's loss, falling to 0 over the run. Times the temperature, which divides the gradient. */
const RATE = 0.6;

/** Graph NE on free coordinates: moves the nodes on the unit sphere, in place. Returns the last loss. */
export function graphNe(
  graph: Graph,
  coordinates: Matrix,
  objective: GradientObjective,
  { epochs, temperature }: { epochs: number; temperature: number },
  random: Random,
): number {
  const edges = clamp(Math.round(graph.size / 10), 8, MAX_EDGES);
  const steps = clamp(Math.ceil((epochs * graph.targets.length) / edges), 20, MAX_STEPS);
  const nextBatch = edgeSampler(graph, { edges, negatives: 0 }, random);
  const { width, data } = coordinates;
  let loss = 0;
  data.set(unitRows(coordinates).data);
  for (let step = 0; step < steps; step++) {
    const batch = nextBatch();
    const { points } = batch;
    const own = selectRows(coordinates, points);
    const result = objective.differentiate(own, batch, own);
    const rate = RATE * temperature * edges * (1 - step / steps);
    points.forEach((node, i) => {
      for (let j = 0; j < width; j++) data[node * width + j] -= rate * result.gradient.data[i * width + j];
    });
    const moved = unitRows(selectRows(coordinates, points));
    points.forEach((node, i) => data.set(rowOf(moved, i), node * width));
    loss = result.loss;
  }
  return loss;
}
