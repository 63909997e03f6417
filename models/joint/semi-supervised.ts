// Semi-supervised UMAP, from "Parametric UMAP" (Sainburg, McInnes and Gentner).
import type { Tensor2D } from '@tensorflow/tfjs-core';
import type { Graph } from '../affinities/affinity.js';
import { fuzzyAffinity } from '../affinities/fuzzy.js';
import { neighbourLists } from '../affinities/of-points.js';
import { balancedBatch } from '../guides/guide.js';
import { selectRows, stackRows } from '../matrix.js';
import { forward } from '../network/native-backend.js';
import { layersOf } from '../network/network.js';
import { upload } from '../network/tensor-network.js';
import { edgeSampler } from '../objectives/edge-sampler.js';
import { edgeSquares } from '../objectives/pairwise.js';
import { umapLoss } from '../objectives/umap.js';
import { oneHot } from '../soft-labels.js';
import { type Joint, type JointTask, networkFor, rampOf } from './joint.js';
import { crossEntropy, weighted } from './tensor-math.js';

const BATCH = { edges: 256, negatives: 5 };
const TAGGED = 64;
const HIDDEN = 64;
/**
 * The weight on the squared difference between the classifier's answers at an edge's ends. UMAP's loss alone leaves two
 * interlocked groups as they lie, and the border between their tags then cuts through both.
 */
const SMOOTHNESS = 30;

/** The fuzzy graph on the encoder's last hidden layer, which the classifier has shaped. */
function learnedGraph({ encoder: { sizes, average }, inputs, lists }: JointTask): Graph {
  const trunk = {
    sizes: sizes.slice(0, -1),
    parameters: average.subarray(0, layersOf(sizes).at(-1)!.weights),
  };
  const hidden = forward(trunk, inputs);
  const activations = { ...hidden, data: hidden.data.map((value) => Math.max(value, 0)) };
  return fuzzyAffinity({ ...neighbourLists(activations, lists.k), repeats: lists.repeats });
}

export const semiSupervisedUmap: Joint = (task) => {
  const { encoder, inputs, state, tags, options, random } = task;
  const learned = options.variant === 'learned-graph' && rampOf(state) > 0 && inputs.rows > 1;
  const nextBatch = edgeSampler(learned ? learnedGraph(task) : task.graph, BATCH, random);
  const names = tags?.names ?? [];
  if (JSON.stringify(state.labels) !== JSON.stringify(names)) delete state.networks.head;
  state.labels = names;
  const head = tags && networkFor(task, 'head', [encoder.sizes.at(-1)!, HIDDEN, names.length]);
  const nextTags = tags && balancedBatch(tags.labels, TAGGED, random);

  return ({ blurred }) =>
    (tape) => {
      const { tf } = tape;
      const batch = nextBatch();
      const ends = selectRows(blurred, batch.points);
      if (!head) return tape.onEdges(umapLoss(), tape.pass(encoder, upload(tf, ends)), batch);
      const tagged = nextTags!();
      const all = tape.pass(encoder, upload(tf, stackRows([ends, selectRows(tags.inputs, tagged)])));
      const sizes = [ends.rows, tagged.length];
      const [codes] = tf.split<Tensor2D>(all, sizes);
      const [guessed, known] = tf.split<Tensor2D>(tape.pass(head, all), sizes);
      const targets = tagged.map((row) => tags.labels[row]);
      const classifier = crossEntropy(tf, upload(tf, oneHot(targets, names.length)), known);
      const [roughness] = edgeSquares(tf, tf.softmax(guessed), batch);
      return weighted(
        tf,
        [1, tape.onEdges(umapLoss(), codes, batch)],
        [SMOOTHNESS, tf.mean(roughness)],
        [options.strength ?? 1, classifier],
      );
    };
};
