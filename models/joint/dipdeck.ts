// From "Dip-based Deep Embedded Clustering with k-Estimation" (Leiber, Bauer, Schelling, Böhm and Plant).
import type { Scalar, Tensor2D } from '@tensorflow/tfjs-core';
import { coldStart } from '../clusterers/restart.js';
import { nearestRows } from '../kernels.js';
import { type Matrix, selectRows } from '../matrix.js';
import { download, upload } from '../network/tensor-network.js';
import type { TensorFlow } from '../objectives/objective.js';
import { clamp } from '../statistics.js';
import { autoencoder } from './autoencoder.js';
import { regroup } from './dip-merging.js';
import { freeParameter, type Joint, pressureOf, valuesOf, WARM_UP } from './joint.js';
import { lengths, meanOfRows, normalisedRows, rowsAt, squaredGaps, TINY, weighted } from './tensor-math.js';

const FIRST_K = 35;
/** Among few events it starts with fewer clusters, of this many each. */
const MEMBERS = 24;
const SAMPLE = 3000;
const WEIGHT = 1;

/** Pulls each code to every centre, by the p-value between that and its own. There must be two centres or more. */
export function pullLoss(tf: TensorFlow, codes: Tensor2D, centres: Tensor2D, chances: Matrix): Scalar {
  const nearest = nearestRows(download(codes), download(centres)).indices;
  const pull = meanOfRows(
    tf,
    tf.mul(normalisedRows(tf, upload(tf, selectRows(chances, nearest))), squaredGaps(tf, codes, centres)),
  );
  const pairs = [...Array(chances.rows).keys()].flatMap((a) => Array.from({ length: a }, (_, b) => [a, b]));
  const [from, to] = [0, 1].map((end) =>
    rowsAt(
      tf,
      centres,
      pairs.map((pair) => pair[end]),
    ),
  );
  const gaps = lengths(tf, tf.sub(from, to));
  const usual = tf.mean(gaps);
  const deviation = tf.sqrt(tf.add(tf.mean(tf.square(tf.sub(gaps, usual))), TINY ** 2));
  return tf.mul(pull, tf.div(tf.add(deviation, 1), usual));
}

export const dipDeck: Joint = (task) => {
  const { state, random } = task;
  const encode = autoencoder(task, { neighbours: true });
  return (stage) => {
    const rows = random.choose(stage.codes.rows, SAMPLE);
    const points = selectRows(stage.codes, rows);
    const count = clamp(Math.floor(points.rows / MEMBERS), Math.min(points.rows, 3), FIRST_K);
    const start =
      state.age > WARM_UP ? valuesOf(state.parameters.centres) : coldStart(points, count, random).centres;
    const { medoids, chances } = regroup(points, start, random);
    state.parameters.centres = freeParameter(selectRows(points, medoids));
    const weight = medoids.length > 1 ? WEIGHT * pressureOf(task) : 0;
    // The centres are real events, and are encoded anew in every batch.
    const centreRows = medoids.map((medoid) => rows[medoid]);
    return (tape) => {
      const { codes, extra, error } = encode(tape, stage, centreRows);
      return weight > 0
        ? weighted(tape.tf, [1, error()], [weight, pullLoss(tape.tf, codes, extra, chances)])
        : error();
    };
  };
};
