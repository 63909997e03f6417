// From "Random Forest Autoencoders for Guided Representation Learning" (Aumon, Ni, Lizotte, Wolf, Moon and Rhodes).
import type { Scalar, Tensor2D } from '@tensorflow/tfjs-core';
import { gapProximities } from '../affinities/rf-gap.js';
import { rigidAlignment } from '../decompositions.js';
import { meanOfRows, meanSquaredGap, safeLog, weighted } from '../joint/tensor-math.js';
import { diffusionLayout } from '../layouts/diffusion.js';
import { withRadius } from '../layouts/layout.js';
import {
  type Matrix,
  rowOf,
  rowShares,
  scaledBy,
  selectRows,
  transpose,
  withWidth,
  zeros,
} from '../matrix.js';
import type { Network } from '../network/backend.js';
import { beforeAffine } from '../network/fold.js';
import { trainJointly } from '../network/joint-training.js';
import { forward } from '../network/native-backend.js';
import { createNetwork, startTraining } from '../network/network.js';
import { upload } from '../network/tensor-network.js';
import type { TensorFlow } from '../objectives/objective.js';
import { clamp, groupBy, spaced } from '../statistics.js';
import { type Forest, growForest, leavesOf, type Trees } from './forest.js';
import type { GuideTask, Voter } from './guide.js';
import { medoids } from './medoids.js';

/** A few shares for each leaf: those of leaf i are from `starts[i]` on. */
interface LeafShares {
  width: number;
  starts: Int32Array;
  columns: Int32Array;
  shares: Float32Array;
}

export interface ForestEncoder {
  trees: Trees;
  /** What each leaf holds of each label, and of each prototype. */
  votes: LeafShares;
  proximities: LeafShares;
  /** From the proximities to an embedding; absent while there is only one label. */
  network?: Network;
  /** How many tags it was fitted to. */
  tags: number;
}

const TREES = 64;
const MAX_TAGS = 800;
/** The share of a label's tags that are prototypes, and their least count. */
const PROTOTYPES = { share: 0.1, least: 5 };
/** Of the reconstruction against the layout, which has a radius of 1 in the loss. */
const LAMBDA = 0.01;
const RADIUS = 8;
const TRAINING = { steps: 400, batch: 128, learningRate: 3e-3, averaging: 0.03 };
/** It is fitted again once there are new tags for this share of the old. */
const STALE = 0.25;

function leafShares({ leaves }: Forest, width: number, columnOf: (row: number) => number): LeafShares {
  const entries = leaves.map((members) =>
    [...groupBy(members.map(columnOf))]
      .filter(([column]) => column >= 0)
      .map(([column, own]) => [column, own.length / members.length]),
  );
  let total = 0;
  const starts = Int32Array.from([0, ...entries.map(({ length }) => (total += length))]);
  const flat = entries.flat();
  return {
    width,
    starts,
    columns: Int32Array.from(flat, ([column]) => column),
    shares: Float32Array.from(flat, ([, share]) => share),
  };
}

/** Each row's labels and prototypes, as shares. A row that meets no prototype gets even ones. */
export function consult(
  { trees, votes, proximities }: ForestEncoder,
  features: Matrix,
): { votes: Matrix; proximities: Matrix } {
  const tables = [votes, proximities];
  const totals = tables.map(({ width }) => zeros(features.rows, width));
  for (let row = 0; row < features.rows; row++) {
    const leaves = leavesOf(trees, rowOf(features, row));
    tables.forEach(({ width, starts, columns, shares }, i) => {
      for (const leaf of leaves)
        for (let at = starts[leaf]; at < starts[leaf + 1]; at++)
          totals[i].data[row * width + columns[at]] += shares[at];
    });
  }
  return { votes: rowShares(totals[0]), proximities: rowShares(totals[1]) };
}

/** The mean Jensen-Shannon divergence between matching rows, in nats. */
export function jensenShannon(tf: TensorFlow, p: Tensor2D, q: Tensor2D): Scalar {
  const middle = safeLog(tf, tf.div(tf.add(p, q), 2));
  const [first, second] = [p, q].map((shares) => tf.mul(shares, tf.sub(safeLog(tf, shares), middle)));
  return tf.div(meanOfRows(tf, tf.add(first, second)), 2);
}

export function rfAe(task: GuideTask): Voter {
  const { tags, last, random } = task;
  if (last?.voter.kind === 'forest' && last.newTags < STALE * last.voter.tags) return last.voter;
  const rows = [...groupBy(tags.labels).values()].flatMap((own) =>
    spaced(own, Math.floor(MAX_TAGS / tags.names.length)),
  );
  const labels = Int32Array.from(rows, (row) => tags.labels[row]);
  const features = selectRows(tags.features(), rows);
  const forest = growForest(features, labels, TREES, random);
  const { others, own } = gapProximities(forest, features);
  own.forEach((share, i) => (others.data[i * (rows.length + 1)] = share));
  const gap = rowShares(others);
  const back = transpose(gap);
  const symmetric = { ...gap, data: gap.data.map((share, at) => (share + back.data[at]) / 2) };
  const prototypes = [...groupBy(labels).values()].flatMap((members) =>
    medoids(
      symmetric,
      members,
      clamp(Math.round(PROTOTYPES.share * members.length), PROTOTYPES.least, members.length),
    ),
  );
  const voter: Voter = {
    kind: 'forest',
    trees: forest.trees,
    votes: leafShares(forest, tags.names.length, (row) => labels[row]),
    proximities: leafShares(forest, prototypes.length, (row) => prototypes.indexOf(row)),
    tags: tags.labels.length,
  };
  if (tags.names.length < 2) return voter;

  const { width } = tags.embeddings;
  const layout = withWidth(
    withRadius(
      diffusionLayout(symmetric, Math.min(width, Math.max(2, tags.names.length - 1)), random),
      RADIUS,
    ),
    width,
  );
  const network = fitEncoder(task, rowShares(transpose(selectRows(back, prototypes))), layout);
  const placed = forward(network, consult(voter, features).proximities);
  return {
    ...voter,
    network: beforeAffine(network, rigidAlignment(placed, selectRows(tags.published(), rows))),
  };
}

function fitEncoder({ backend, options, random }: GuideTask, proximities: Matrix, layout: Matrix): Network {
  const sizes = [proximities.width, 128, 128, layout.width];
  const [encoder, decoder] = [sizes, sizes.toReversed()].map((own) =>
    startTraining(createNetwork(own, random)),
  );
  trainJointly(backend, {
    ...TRAINING,
    networks: [encoder, decoder],
    parameters: [],
    loss({ tf, pass }) {
      const rows = random.choose(layout.rows, TRAINING.batch);
      const inputs = upload(tf, selectRows(proximities, rows));
      const codes = pass(encoder, inputs);
      const rebuilt = jensenShannon(tf, inputs, tf.softmax(pass(decoder, codes)));
      const placed = meanSquaredGap(tf, codes, upload(tf, scaledBy(selectRows(layout, rows), 1 / RADIUS)));
      return weighted(tf, [LAMBDA, rebuilt], [(1 - LAMBDA) * (options.strength ?? 1), placed]);
    },
  });
  const linear = zeros(layout.width, layout.width);
  for (let j = 0; j < layout.width; j++) linear.data[j * (layout.width + 1)] = RADIUS;
  return beforeAffine(
    { sizes, parameters: encoder.average },
    { linear, offset: new Float32Array(layout.width) },
  );
}
