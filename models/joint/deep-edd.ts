// From "DeepEDD: Nonparametric Deep Graph Clustering Through Effective Distance and Density" (Ma, He, Lei, Shi, Peng and Niu).
import type { Scalar, Tensor2D } from '@tensorflow/tfjs-core';
import type { NeighbourLists } from '../affinities/affinity.js';
import { edd } from '../clusterers/edd.js';
import { groupMeans } from '../clusterers/k-means.js';
import { nearestRows } from '../kernels.js';
import { type Matrix, selectRows, zeros } from '../matrix.js';
import type { Tape } from '../network/joint-training.js';
import { download, upload } from '../network/tensor-network.js';
import type { TensorFlow } from '../objectives/objective.js';
import type { Random } from '../random.js';
import { oneHot } from '../soft-labels.js';
import { autoencoder } from './autoencoder.js';
import { attend } from './graph-attention.js';
import {
  freeParameter,
  type Joint,
  type JointTask,
  networkFor,
  pressureOf,
  valuesOf,
  WARM_UP,
} from './joint.js';
import { sharpening } from './sharpening.js';
import { crossEntropy, lengths, meanSquaredGap, products, rowsAt, weighted } from './tensor-math.js';

/** A step's subgraph is this many seeds, each with its nearest neighbours. */
const SEEDS = 24;
const PATCH = 5;
/** A node attends to itself and to this many of its patch; its other edges are the masked ones. */
const VISIBLE = 2;
const MASKED_FEATURES = 0.2;
const HIDDEN = 32;
const TEMPERATURE = 0.5;
const FIRST_FUSION = 0.1;
const WEIGHTS = { means: 0.1, sharpening: 1, distillation: 1 };
const SAMPLE = 1000;

interface Subgraph {
  rows: number[];
  /** [nodes x (1 + VISIBLE)] */
  lists: Int32Array;
  /** For each node, the far end of a masked edge, and a node of another patch. */
  hidden: Int32Array;
  strangers: Int32Array;
}

function drawSubgraph({ k, indices, repeats }: NeighbourLists, random: Random): Subgraph {
  const rows = Array.from({ length: SEEDS }, () => random.integer(repeats.length)).flatMap((seed) => [
    seed,
    ...Array.from({ length: PATCH - 1 }, () => indices[seed * k + random.integer(k)]).map((other) =>
      other < 0 ? seed : other,
    ),
  ]);
  const along = (node: number, steps: number): number => node - (node % PATCH) + ((node + steps) % PATCH);
  const nodes = Int32Array.from(rows.keys());
  return {
    rows,
    lists: new Int32Array(rows.length * (1 + VISIBLE)).map((_, at) =>
      along(Math.floor(at / (1 + VISIBLE)), at % (1 + VISIBLE)),
    ),
    hidden: nodes.map((node) => along(node, VISIBLE + 1 + random.integer(PATCH - VISIBLE - 1))),
    strangers: nodes.map((node) => (node + PATCH * (1 + random.integer(SEEDS - 1))) % rows.length),
  };
}

function masked(matrix: Matrix, random: Random): Matrix {
  return { ...matrix, data: matrix.data.map((value) => (random.uniform() < MASKED_FEATURES ? 0 : value)) };
}

/** InfoNCE between matching rows. The paper prints neither its logarithm nor its negatives. */
export function agreement(tf: TensorFlow, a: Tensor2D, b: Tensor2D): Scalar {
  const [first, second] = [a, b].map((rows) => tf.div<Tensor2D>(rows, tf.expandDims(lengths(tf, rows), 1)));
  const matches = oneHot([...Array(a.shape[0]).keys()], a.shape[0]);
  return crossEntropy(tf, upload(tf, matches), products(tf, tf.div(first, TEMPERATURE), second));
}

/** The masked graph autoencoder: from a subgraph and its plain codes to the fused codes, and the two masked losses. */
function graphBranch(
  task: JointTask,
): (tape: Tape, subgraph: Subgraph, plain: Tensor2D) => { fused: Tensor2D; loss: Scalar } {
  const { encoder, inputs, state, random } = task;
  const width = encoder.sizes.at(-1)!;
  const [first, second] = [
    networkFor(task, 'graph1', [inputs.width, HIDDEN], 'reads'),
    networkFor(task, 'graph2', [HIDDEN, width]),
  ].map((linear, i) => ({ linear, attention: networkFor(task, `attention${i + 1}`, [linear.sizes[1], 2]) }));
  const judge = networkFor(task, 'edges', [width, HIDDEN, 2]);
  const projector = networkFor(task, 'projector', [width, HIDDEN, width]);
  const fusion = (state.parameters.fusion ??= freeParameter({
    ...zeros(1, 1),
    data: Float32Array.of(FIRST_FUSION),
  }));
  return (tape, { rows, lists, hidden, strangers }, plain) => {
    const { tf } = tape;
    const features = upload(tf, masked(selectRows(inputs, rows), random));
    const codes = attend(tape, second, tf.relu(attend(tape, first, features, lists)), lists);
    const fused = tf.add<Tensor2D>(codes, tf.mul(tf.sub(plain, codes), tape.read(fusion)));
    const pairs = tf.mul<Tensor2D>(tf.concat([fused, fused]), rowsAt(tf, fused, [...hidden, ...strangers]));
    const linked = oneHot(
      Array.from({ length: 2 * rows.length }, (_, i) => +(i < rows.length)),
      2,
    );
    const mask = masked(
      { rows: rows.length, width, data: new Float32Array(rows.length * width).fill(1) },
      random,
    );
    const projected = tape.pass(projector, tf.mul(codes, upload(tf, mask)));
    return {
      fused,
      loss: tf.add(
        crossEntropy(tf, upload(tf, linked), tape.pass(judge, pairs)),
        agreement(tf, projected, plain),
      ),
    };
  };
}

export const deepEdd: Joint = (task) => {
  const { state, lists, random } = task;
  const encode = autoencoder(task, { neighbours: true });
  const branch = graphBranch(task);
  return (stage) => {
    const points = selectRows(stage.codes, random.choose(stage.codes.rows, SAMPLE));
    const known = state.age > WARM_UP && !stage.first ? valuesOf(state.parameters.centres) : undefined;
    const labels = known ? nearestRows(points, known).indices : edd(points);
    const means = groupMeans(points, labels, Math.max(...labels) + 1);
    state.parameters.centres = freeParameter(means);
    const pressure = pressureOf(task);
    return (tape) => {
      const { tf } = tape;
      const subgraph = drawSubgraph(lists, random);
      const { extra: plain, error } = encode(tape, stage, subgraph.rows);
      const { fused, loss } = branch(tape, subgraph, plain);
      const nearest = upload(tf, selectRows(means, nearestRows(download(fused), means).indices));
      return weighted(
        tf,
        [1, error()],
        [1, loss],
        // Only the plain encoder is served, so the two branches are held together.
        [WEIGHTS.distillation, meanSquaredGap(tf, plain, fused)],
        [pressure * WEIGHTS.means, meanSquaredGap(tf, fused, nearest)],
        [pressure * WEIGHTS.sharpening, sharpening(tf, fused, upload(tf, means))],
      );
    };
  };
};
