import type { Graph } from '../../models/affinities/affinity.js';
import { applyAffine, leastSquares, rigidAlignment } from '../../models/decompositions.js';
import type { Matrix } from '../../models/matrix.js';
import type { Method } from '../../models/method.js';
import type { Backend, Network, TrainingRun, TrainingState } from '../../models/network/backend.js';
import { afterAffine, beforeAffine } from '../../models/network/fold.js';
import { createNetwork, startTraining } from '../../models/network/network.js';
import { edgeSampler } from '../../models/objectives/edge-sampler.js';
import type { Random } from '../../models/random.js';
import { median } from '../../models/statistics.js';
import type { View } from '../graph/atlas.js';
import type { Effort } from './schedule.js';

const HIDDEN = [128, 128];
const BATCH = { edges: 256, negatives: 16 };
/** Training inputs are blurred by this share of the usual distance to a nearest neighbour. */
const BLUR = 0.6;
/** The method is asked for its objective this often. */
const STEPS_PER_OBJECTIVE = 100;

/** The parametric encoder, trained without end. */
export class Encoder {
  constructor(
    private readonly backend: Backend,
    private readonly random: Random,
    public state: TrainingState,
  ) {}

  static create(backend: Backend, random: Random, inputs: number, dimensions: number): Encoder {
    return new Encoder(
      backend,
      random,
      startTraining(createNetwork([inputs, ...HIDDEN, dimensions], random)),
    );
  }

  /** Returns the mean loss of the last steps. */
  train(method: Method, view: View, graph: Graph, effort: Effort): number {
    return this.backend.trainStages(this.state, this.stages(method, view, graph, effort));
  }

  /** Lazy, so that only one blurred copy of the inputs is held at a time. */
  private *stages(
    method: Method,
    { inputs, lists }: View,
    graph: Graph,
    effort: Effort,
  ): Generator<TrainingRun> {
    const edges = this.backend.preferredEdges ?? BATCH.edges;
    // A batch k times as large has 1 / sqrt(k) of the noise, so one step can stand for sqrt(k) usual ones.
    const stride = Math.sqrt(edges / BATCH.edges);
    const steps = Math.ceil(effort.steps / stride);
    const stageSteps = Math.ceil(STEPS_PER_OBJECTIVE / stride);
    const before = this.state.steps;
    const nextBatch = edgeSampler(graph, { ...BATCH, edges }, this.random);
    const noise = BLUR * median(lists.distances.filter((_, at) => at % lists.k === 0));
    for (let done = 0; done < steps; done += stageSteps) {
      yield {
        inputs: this.blur(inputs, noise),
        objective: method.objective((before + done) * stride),
        nextBatch,
        steps: Math.min(stageSteps, steps - done),
        learningRate: effort.learningRate * stride,
        averaging: Math.min(1, effort.averaging * stride),
      };
    }
  }

  /** Uniform noise of this length on each row, so that the encoder learns the region around a point, not the point. */
  private blur({ rows, width, data }: Matrix, length: number): Matrix {
    const span = length * Math.sqrt(12 / width);
    const blurred = new Float32Array(data.length);
    for (let at = 0; at < data.length; at++) blurred[at] = data[at] + span * (this.random.uniform() - 0.5);
    return { rows, width, data: blurred };
  }

  /** Carries what was learned over to a new transform. Both matrices hold the same events. */
  rebase(oldInputs: Matrix, newInputs: Matrix): void {
    const toOld = leastSquares(newInputs, oldInputs);
    const { sizes, parameters, average, steps } = this.state;
    const started = startTraining(afterAffine(toOld, { sizes, parameters }));
    const carry = (from: Float32Array, to: Float32Array): void => {
      // Adam's moments of the first layer's weights belong to the old inputs: each new one gets the mean.
      const [oldCount, newCount] = [sizes[0] * sizes[1], newInputs.width * sizes[1]];
      to.set(from.subarray(oldCount), newCount);
      to.fill(from.subarray(0, oldCount).reduce((total, value) => total + value) / oldCount, 0, newCount);
    };
    carry(this.state.secondMoment, started.secondMoment);
    this.state = {
      ...started,
      average: afterAffine(toOld, { sizes, parameters: average }).parameters,
      steps,
    };
  }

  /** Goes on from these weights, with the optimiser as it is where it fits them. */
  adopt(network: Network): void {
    const { parameters, average, ...started } = startTraining(network);
    const optimiser = this.state.parameters.length === parameters.length ? this.state : started;
    this.state = { ...optimiser, parameters, average, steps: this.state.steps };
  }

  /** The averaged network, turned and shifted to put `inputs` as near as it can to where they were. */
  serve(inputs: Matrix, before: Matrix | undefined): { network: Network; embeddings: Matrix } {
    const network = { sizes: this.state.sizes, parameters: this.state.average.slice() };
    const embeddings = this.backend.forward(network, inputs);
    if (
      ![this.state.parameters, network.parameters, embeddings.data].every((values) =>
        values.every(Number.isFinite),
      )
    ) {
      throw new Error('training gave weights that are not finite');
    }
    if (!before) return { network, embeddings };
    const alignment = rigidAlignment(embeddings, before);
    return { network: beforeAffine(network, alignment), embeddings: applyAffine(alignment, embeddings) };
  }
}
