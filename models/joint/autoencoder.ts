import type { Scalar, Tensor2D } from '@tensorflow/tfjs-core';
import { selectRows } from '../matrix.js';
import type { Tape } from '../network/joint-training.js';
import { upload } from '../network/tensor-network.js';
import { edgeSampler } from '../objectives/edge-sampler.js';
import { negTsne } from '../objectives/neg-tsne.js';
import { type JointStage, type JointTask, networkFor, WARM_UP } from './joint.js';
import { meanOfRows, meanSquaredGap, safeLog, weighted } from './tensor-math.js';

const BATCH = { edges: 128, negatives: 8 };
const HIDDEN = [128, 128];
/** The codes are held to the inputs' total variance. Otherwise endless training would shrink them to fool any distance. */
const SPREAD = { variance: 16, weight: 4 };
const NEIGHBOURS = { c: 0.3, weight: 3 };

export interface Encoded {
  /** The batch's rows of the inputs, and their codes. */
  rows: Int32Array;
  codes: Tensor2D;
  /** Of the extra rows that were asked for. */
  extra: Tensor2D;
  /** The decoder's squared error on the clean inputs, from these codes unless others are given, plus the term that keeps their scale. */
  error: (from?: Tensor2D) => Scalar;
}

/**
 * For a round of a method that rests on a denoising autoencoder: encodes a batch, and perhaps some more rows. A method
 * that finds k needs the `neighbours` loss too: plain codes of a few thousand events show no gaps, and merge into one.
 */
export function autoencoder(
  task: JointTask,
  { neighbours = false } = {},
): (tape: Tape, stage: JointStage, extra?: ArrayLike<number>) => Encoded {
  const { encoder, inputs, graph, random, state } = task;
  const decoder = networkFor(task, 'decoder', [encoder.sizes.at(-1)!, ...HIDDEN, inputs.width], 'writes');
  const nextBatch = edgeSampler(graph, BATCH, random);
  return (tape, { blurred }, extraRows = []) => {
    const { tf } = tape;
    const batch = nextBatch();
    const rows = batch.points;
    const all = tape.pass(encoder, upload(tf, selectRows(blurred, [...rows, ...Array.from(extraRows)])));
    const [codes, extra] =
      extraRows.length > 0 ? tf.split<Tensor2D>(all, [rows.length, extraRows.length]) : [all, all];
    const error = (from = codes): Scalar => {
      const rebuilt = meanSquaredGap(tf, tape.pass(decoder, from), upload(tf, selectRows(inputs, rows)));
      if (neighbours)
        return weighted(
          tf,
          [1, rebuilt],
          [NEIGHBOURS.weight, tape.onEdges(negTsne(state.age < WARM_UP ? 1 : NEIGHBOURS.c), codes, batch)],
        );
      const variance = meanOfRows(tf, tf.square(tf.sub(codes, tf.mean(codes, 0))));
      return weighted(
        tf,
        [1, rebuilt],
        [SPREAD.weight, tf.square(safeLog(tf, tf.div(variance, SPREAD.variance)))],
      );
    };
    return { rows, codes, extra, error };
  };
}
