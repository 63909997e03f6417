// The network's passes one at a time, on the native matrix kernels, for losses that bring their own gradient.
import { applyAffine } from '../decompositions.js';
import { multiply } from '../kernels.js';
import { type Matrix, transpose } from '../matrix.js';
import type { Network, TrainingState } from './backend.js';
import { type Layer, layersOf } from './network.js';

const FIRST_DECAY = 0.9;
const SECOND_DECAY = 0.999;
const EPSILON = 1e-8;

function weightsOf({ parameters }: Network, { inputs, outputs, weights, biases }: Layer): Matrix {
  return { rows: inputs, width: outputs, data: parameters.subarray(weights, biases) };
}

/** The inputs, then what each layer gives; the last is the output. */
export function forwardPass(network: Network, inputs: Matrix): Matrix[] {
  const layers = layersOf(network.sizes);
  const activations = [inputs];
  layers.forEach((layer, i) => {
    const offset = network.parameters.subarray(layer.biases, layer.end);
    const output = applyAffine({ linear: weightsOf(network, layer), offset }, activations[i]);
    const { data } = output;
    if (i < layers.length - 1) for (let at = 0; at < data.length; at++) data[at] = (data[at] + Math.abs(data[at])) / 2;
    activations.push(output);
  });
  return activations;
}

/** From the loss's gradient by the output, its gradients by the parameters and by the inputs. */
export function backwardPass(network: Network, activations: Matrix[], byOutput: Matrix): { byParameters: Float32Array; byInputs: Matrix } {
  const byParameters = new Float32Array(network.parameters.length);
  let upstream = byOutput;
  for (const [i, layer] of [...layersOf(network.sizes).entries()].reverse()) {
    const ones = { rows: 1, width: upstream.rows, data: new Float32Array(upstream.rows).fill(1) };
    byParameters.set(multiply(transpose(activations[i]), upstream).data, layer.weights);
    byParameters.set(multiply(ones, upstream).data, layer.biases);
    upstream = multiply(upstream, transpose(weightsOf(network, layer)));
    const { data } = upstream;
    const active = activations[i].data;
    if (i > 0) for (let at = 0; at < data.length; at++) data[at] *= +(active[at] > 0);
  }
  return { byParameters, byInputs: upstream };
}

export function adamStep(state: TrainingState, gradient: Float32Array, learningRate: number, averaging: number): void {
  const { parameters, average, firstMoment, secondMoment } = state;
  state.steps++;
  const rate = learningRate / (1 - FIRST_DECAY ** state.steps);
  const correction = 1 / (1 - SECOND_DECAY ** state.steps);
  for (let at = 0; at < parameters.length; at++) {
    const first = FIRST_DECAY * firstMoment[at] + (1 - FIRST_DECAY) * gradient[at];
    const second = SECOND_DECAY * secondMoment[at] + (1 - SECOND_DECAY) * gradient[at] * gradient[at];
    // A dead unit's moments would decay into denormals, which are slow.
    firstMoment[at] = Math.abs(first) < 1e-20 ? 0 : first;
    secondMoment[at] = second < 1e-30 ? 0 : second;
    parameters[at] -= (rate * first) / (Math.sqrt(second * correction) + EPSILON);
    average[at] += averaging * (parameters[at] - average[at]);
  }
}
