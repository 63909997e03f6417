// Neural implicit maximum likelihood clustering, from chapter 6 of Vardakas's thesis.
import type { Scalar, Tensor2D } from '@tensorflow/tfjs-core';
import type { Clusterer } from '../clusterers/clusterer.js';
import { coldStart } from '../clusterers/restart.js';
import { nearestRows } from '../kernels.js';
import { type Matrix, rowOf, selectRows, withWidth, zeros } from '../matrix.js';
import { forward } from '../network/native-backend.js';
import { download, upload } from '../network/tensor-network.js';
import type { TensorFlow } from '../objectives/objective.js';
import type { Random } from '../random.js';
import { hardLabels } from '../soft-labels.js';
import { clamp } from '../statistics.js';
import { someCodes } from './centres.js';
import { type Joint, networkFor, WARM_UP } from './joint.js';
import { crossEntropy, meanSquaredGap, rowsAt, weighted } from './tensor-math.js';

const NOISE = 5;
const SIGMA = 0.15;
/** The steps over which the noise rises from 0 to SIGMA. */
const RAMP = 800;
const SAMPLES = 200;
const BATCH = 256;

/** Equally many for each cluster: a one-hot part of width k, then the noise. */
export function drawLatents(k: number, sigma: number, random: Random): Matrix {
  const latents = zeros(k * Math.ceil(SAMPLES / k), k + NOISE);
  for (let i = 0; i < latents.rows; i++) {
    const row = rowOf(latents, i);
    row[i % k] = 1;
    for (let j = k; j < row.length; j++) row[j] = sigma * random.normal();
  }
  return latents;
}

/** Matches each real row with its nearest generated one, and not the other way round. */
export function matching(
  tf: TensorFlow,
  generated: Tensor2D,
  real: Matrix,
): { nearest: Int32Array; matched: Tensor2D; error: Scalar } {
  const nearest = nearestRows(real, download(generated)).indices;
  const matched = rowsAt(tf, generated, nearest);
  return { nearest, matched, error: meanSquaredGap(tf, matched, upload(tf, real)) };
}

export const nimlc: Joint = (task) => {
  const { encoder, inputs, state, options, random } = task;
  const k = options.clusters!;
  const sigma = (): number =>
    SIGMA * (options.strength ?? 1) * clamp((state.age - WARM_UP + 100) / RAMP, 0, 1);
  const before = state.networks.generator;
  const generator = networkFor(task, 'generator', [k + NOISE, 128, 128, inputs.width], 'writes');
  const head = networkFor(task, 'head', [encoder.sizes.at(-1)!, k + NOISE]);
  const some = someCodes(task, inputs);
  const taken = nearestRows(some, forward(generator, drawLatents(k, sigma(), random))).indices;
  // Matching never revives a cluster that no event is nearest to, so it all starts again.
  const starved =
    state.age >= WARM_UP + RAMP && new Set(taken.map((sample) => sample % k)).size < Math.min(k, some.rows);
  if (generator !== before || starved) state.age = 0;
  // During the warm-up the generator is led to the centres of k-means, which its loss is at sigma 0.
  const seeds = state.age < WARM_UP ? coldStart(some, k, random).centres : undefined;

  return () => (tape) => {
    const { tf } = tape;
    const latents = drawLatents(k, sigma(), random);
    const generated = tape.pass(generator, upload(tf, latents));
    const every = new Int32Array(latents.rows).map((_, i) => i);
    const { nearest, matched, error } =
      state.age < WARM_UP
        ? {
            nearest: every,
            matched: generated,
            error: meanSquaredGap(
              tf,
              generated,
              upload(
                tf,
                selectRows(
                  seeds!,
                  every.map((i) => (i % k) % seeds!.rows),
                ),
              ),
            ),
          }
        : matching(
            tf,
            generated,
            selectRows(
              inputs,
              new Int32Array(BATCH).map(() => random.integer(inputs.rows)),
            ),
          );
    const [logits, noise] = tf.split<Tensor2D>(tape.pass(head, tape.pass(encoder, matched)), [k, NOISE], 1);
    const [cluster, drawn] = tf.split<Tensor2D>(upload(tf, selectRows(latents, nearest)), [k, NOISE], 1);
    return weighted(
      tf,
      [1, error],
      [1, meanSquaredGap(tf, noise, drawn)],
      [1, crossEntropy(tf, cluster, logits)],
    );
  };
};

export const byClusterHead: Clusterer = ({ codes, memo, options }) => {
  const { sizes, average } = memo.joint!.networks.head;
  return hardLabels(withWidth(forward({ sizes, parameters: average }, codes), options.clusters!));
};
