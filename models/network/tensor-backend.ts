import type { Tensor, Tensor2D } from '@tensorflow/tfjs-core';
import { type Matrix, zeros } from '../matrix.js';
import type { TensorFlow } from '../objectives/objective.js';
import type { Backend, Network, TrainingRun, TrainingState } from './backend.js';
import { layersOf } from './network.js';
import { registerGradients } from './tensor-gradients.js';

const FIRST_DECAY = 0.9;
const SECOND_DECAY = 0.999;
const EPSILON = 1e-8;

const STATE_VECTORS = ['parameters', 'average', 'firstMoment', 'secondMoment'] as const;

/** What stays on the device from step to step. */
type DeviceState = Record<(typeof STATE_VECTORS)[number] | 'totalLoss', Tensor>;

/** Runs on whichever TensorFlow.js back end is active in `tf`. It trains any objective. */
export function tensorBackend(tf: TensorFlow, device: string): Backend {
  registerGradients(tf);
  return {
    device,
    forward: (network, inputs) => forward(tf, network, inputs),
    train: (state, run) => trainStages(tf, state, [run]),
    trainStages: (state, stages) => trainStages(tf, state, stages),
  };
}

function forward(tf: TensorFlow, { sizes, parameters }: Network, inputs: Matrix): Matrix {
  checkShapes(sizes, [parameters], inputs);
  const outputs = zeros(inputs.rows, sizes[sizes.length - 1]);
  if (inputs.rows === 0) return outputs;
  tf.tidy(() => {
    const layers = splitLayers(tf, sizes, tf.tensor1d(parameters));
    outputs.data.set(applyLayers(tf, layers, upload(tf, inputs)).dataSync());
  });
  return outputs;
}

function trainStages(tf: TensorFlow, state: TrainingState, stages: Iterable<TrainingRun>): number {
  const vectors = STATE_VECTORS.map((name) => state[name]);
  return tf.tidy(() => {
    let current: DeviceState = {
      parameters: tf.tensor1d(state.parameters),
      average: tf.tensor1d(state.average),
      firstMoment: tf.tensor1d(state.firstMoment),
      secondMoment: tf.tensor1d(state.secondMoment),
      totalLoss: tf.zeros([1]),
    };
    let { steps } = state;
    let lastStageSteps = 0;
    for (const stage of stages) {
      checkShapes(state.sizes, vectors, stage.inputs);
      const inputs = upload(tf, stage.inputs);
      current.totalLoss.dispose();
      current.totalLoss = tf.zeros([1]);
      for (let step = 0; step < stage.steps; step++) {
        const previous = current;
        current = tf.tidy(() => trainStep(tf, state.sizes, previous, inputs, stage, ++steps));
        tf.dispose(previous);
      }
      inputs.dispose();
      lastStageSteps = stage.steps;
    }
    // Joined, so that there is one wait for the device and one transfer.
    const joined = tf.concat([...STATE_VECTORS.map((name) => current[name]), current.totalLoss]).dataSync();
    vectors.forEach((vector, i) => vector.set(joined.subarray(i * vector.length, (i + 1) * vector.length)));
    state.steps = steps;
    return joined[joined.length - 1] / Math.max(lastStageSteps, 1);
  });
}

/** `stepNumber` counts from 1. */
function trainStep(
  tf: TensorFlow,
  sizes: number[],
  state: DeviceState,
  inputs: Tensor2D,
  run: TrainingRun,
  stepNumber: number,
): DeviceState {
  const batch = run.nextBatch();
  const rows = tf.gather(inputs, tf.tensor1d(batch.points, 'int32'));
  const lossOf = (...layers: Tensor[]): Tensor =>
    run.objective.loss(tf, applyLayers(tf, layers, rows), batch);
  const { value: loss, grads } = tf.valueAndGrads(lossOf)(splitLayers(tf, sizes, state.parameters));
  const gradient = tf.concat(grads.map((part) => tf.reshape(part, [-1])));

  const moveTowards = (from: Tensor, to: Tensor, fraction: number): Tensor =>
    tf.add(tf.mul(from, 1 - fraction), tf.mul(to, fraction));
  const firstMoment = moveTowards(state.firstMoment, gradient, 1 - FIRST_DECAY);
  const secondMoment = moveTowards(state.secondMoment, tf.square(gradient), 1 - SECOND_DECAY);
  const rate = run.learningRate / (1 - FIRST_DECAY ** stepNumber);
  const deviation = tf.sqrt(tf.div(secondMoment, 1 - SECOND_DECAY ** stepNumber));
  const parameters = tf.sub(state.parameters, tf.div(tf.mul(firstMoment, rate), tf.add(deviation, EPSILON)));
  return {
    parameters,
    average: moveTowards(state.average, parameters, run.averaging),
    firstMoment,
    secondMoment,
    totalLoss: tf.add(state.totalLoss, loss),
  };
}

/** Each layer's weights, then its biases. */
function splitLayers(tf: TensorFlow, sizes: number[], parameters: Tensor): Tensor[] {
  return layersOf(sizes).flatMap(({ inputs, outputs, weights, biases }) => [
    tf.reshape(tf.slice(parameters, weights, inputs * outputs), [inputs, outputs]),
    tf.slice(parameters, biases, outputs),
  ]);
}

function applyLayers(tf: TensorFlow, layers: Tensor[], inputs: Tensor2D): Tensor2D {
  let activations = inputs;
  for (let i = 0; i < layers.length; i += 2) {
    if (i > 0) activations = tf.relu(activations);
    activations = tf.add(tf.matMul(activations, layers[i]), layers[i + 1]);
  }
  return activations;
}

function upload(tf: TensorFlow, { rows, width, data }: Matrix): Tensor2D {
  return tf.tensor2d(data, [rows, width]);
}

function checkShapes(sizes: number[], vectors: Float32Array[], inputs: Matrix): void {
  const { end } = layersOf(sizes)[sizes.length - 2];
  if (vectors.some(({ length }) => length !== end)) {
    throw new RangeError(`A network of sizes ${sizes.join('-')} must have ${end} parameters`);
  }
  if (inputs.width !== sizes[0]) throw new RangeError(`inputs must be ${sizes[0]} wide, not ${inputs.width}`);
}
