// The seam for methods that train the encoder together with centres, a decoder or a head.
import type { Graph, NeighbourLists } from '../affinities/affinity.js';
import type { Tags } from '../guides/guide.js';
import type { Matrix } from '../matrix.js';
import type { MethodOptions } from '../method.js';
import type { TrainingState } from '../network/backend.js';
import type { JointRun } from '../network/joint-training.js';
import { createNetwork, startTraining } from '../network/network.js';
import type { Random } from '../random.js';
import { clamp } from '../statistics.js';

/** A network that reads or writes the encoder's inputs must be carried over when they change. */
export type Side = 'reads' | 'writes';

/** What is trained beside the encoder, by name. It is plain data, and goes into checkpoints. */
export interface JointState {
  /** Steps into the warm-up and the ramp. Drift sets it back. */
  age: number;
  networks: Record<string, TrainingState & { side?: Side }>;
  parameters: Record<string, TrainingState>;
  /** What the head's outputs stand for. */
  labels?: string[];
}

/** One round. */
export interface JointTask {
  encoder: TrainingState;
  state: JointState;
  inputs: Matrix;
  graph: Graph;
  lists: NeighbourLists;
  tags?: Tags;
  options: MethodOptions;
  random: Random;
}

/** A stretch of steps within a round. */
export interface JointStage {
  /** Of all inputs, as the stage begins. */
  codes: Matrix;
  /** The inputs, with noise. */
  blurred: Matrix;
  /** It is the round's first. */
  first: boolean;
}

/** Given a round, and then each of its stages, it gives that stage's loss. */
export type Joint = (task: JointTask) => (stage: JointStage) => JointRun['loss'];

/** In steps. A method's own term is off during the warm-up, and then rises to its full weight. */
export const WARM_UP = 200;
export const RAMP = 4000;

/** From 0 to 1, for a stage. */
export function rampOf({ age }: JointState): number {
  return age < WARM_UP ? 0 : clamp((age - WARM_UP + 100) / RAMP, 0, 1);
}

/** The factor on a method's own term. It rises late, or the clusters of the first few events would be set for good. */
export function pressureOf({ state, options }: JointTask): number {
  return rampOf(state) ** 2 * (options.strength ?? 1);
}

/** The network of this name, made anew unless it has these sizes. */
export function networkFor(
  { state, random }: JointTask,
  name: string,
  sizes: number[],
  side?: Side,
): TrainingState {
  if (String(state.networks[name]?.sizes) !== String(sizes))
    state.networks[name] = { ...startTraining(createNetwork(sizes, random)), ...(side && { side }) };
  return state.networks[name];
}

export function freeParameter({ rows, width, data }: Matrix): TrainingState {
  return startTraining({ sizes: [rows, width], parameters: data });
}

/** A view of a free parameter's latest values, or of the average that goes with the served encoder. */
export function valuesOf(parameter: TrainingState, which: 'parameters' | 'average' = 'parameters'): Matrix {
  return { rows: parameter.sizes[0], width: parameter.sizes[1], data: parameter[which] };
}
