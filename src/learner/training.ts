import type { Graph } from '../../models/affinities/affinity.js';
import type { Matrix } from '../../models/matrix.js';
import type { Exertion, Method, MethodOptions, Stage } from '../../models/method.js';
import type { Backend, TrainingRun } from '../../models/network/backend.js';
import { trainByGradient } from '../../models/network/gradient-training.js';
import { edgeSampler } from '../../models/objectives/edge-sampler.js';
import type { GradientObjective, Objective } from '../../models/objectives/objective.js';
import type { Random } from '../../models/random.js';
import { median } from '../../models/statistics.js';
import type { View } from '../graph/atlas.js';
import { type Encoder, newNetwork } from './encoder.js';
import type { Effort } from './schedule.js';

/** One round's training. */
export interface Course {
  encoder: Encoder;
  view: View;
  graph: Graph;
  effort: Effort;
  options: MethodOptions;
  backend: Backend;
  random: Random;
}

type EdgeMethod = Extract<Method, { objective: unknown }>;
type Run = Omit<TrainingRun, 'objective'> & { objective: Objective | GradientObjective };

const BATCH = { edges: 256, negatives: 16 };
/** Training inputs are blurred by this share of the usual distance to a nearest neighbour. */
const BLUR = 0.6;
/** Groups must get past each other in so few dimensions, which takes longer. */
const FOR_MAPS = { steps: 5, rate: 2, blur: 1 / BLUR };
const USUAL = { steps: 1, rate: 1, blur: 1 };
/** The inputs are blurred anew, and the method is asked for its objective, this often. */
export const STAGE_STEPS = 100;

/** Trains on the graph's edges by the method's objective. Returns the mean loss of the last steps. */
export function trainOnEdges(method: EdgeMethod, course: Course): number {
  const { state } = course.encoder;
  const runs = stages(method, course);
  if (method.portable) return course.backend.trainStages(state, runs as Iterable<TrainingRun>);
  let loss = 0;
  for (const run of runs) loss = trainByGradient(state, run, run.objective as GradientObjective);
  return loss;
}

export function exertionOf(method: Method, { state }: Encoder): Exertion {
  return method.drawsMaps && state.sizes.at(-1)! <= 3 ? FOR_MAPS : (method.exertion ?? USUAL);
}

/** Lazy, so that only one blurred copy of the inputs is held at a time. */
function* stages(
  method: EdgeMethod,
  { encoder, view, graph, effort, options, backend, random }: Course,
): Generator<Run> {
  const { edges = BATCH.edges, negatives = BATCH.negatives } = {
    edges: backend.preferredEdges,
    negatives: method.negatives,
  };
  // A batch k times as large has 1 / sqrt(k) of the noise, so one step can stand for sqrt(k) usual ones.
  const stride = Math.sqrt(edges / BATCH.edges);
  const { sizes, steps: before } = encoder.state;
  const extra = exertionOf(method, encoder);
  const steps = Math.ceil((extra.steps * effort.steps) / stride);
  const stageSteps = Math.ceil(STAGE_STEPS / stride);
  const nextBatch = edgeSampler(graph, { edges, negatives }, random);
  const pace = {
    learningRate: extra.rate * effort.learningRate * stride,
    averaging: Math.min(1, effort.averaging * stride),
  };
  const stage: Omit<Stage, 'steps'> = {
    ...pace,
    points: graph.size,
    negatives,
    options,
    memo: encoder.memo,
    newDecoder: () => newNetwork(sizes[sizes.length - 1], sizes[0], random),
  };
  for (let done = 0; done < steps; done += stageSteps) {
    yield {
      ...pace,
      inputs: blur(view.inputs, view, random, extra.blur),
      objective: method.objective({ ...stage, steps: (before + done) * stride }),
      nextBatch,
      steps: Math.min(stageSteps, steps - done),
    };
  }
}

/** Uniform noise on each row, so that the encoder learns the region around a point, not the point. */
export function blur({ rows, width, data }: Matrix, { lists }: View, random: Random, factor = 1): Matrix {
  const span =
    factor * BLUR * median(lists.distances.filter((_, at) => at % lists.k === 0)) * Math.sqrt(12 / width);
  const blurred = new Float32Array(data.length);
  for (let at = 0; at < data.length; at++) blurred[at] = data[at] + span * (random.uniform() - 0.5);
  return { rows, width, data: blurred };
}
