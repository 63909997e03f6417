import { zeros } from '../matrix.js';
import type { TrainingState } from '../network/backend.js';
import { forward, stepByGradient } from '../network/native-backend.js';
import type { GradientObjective } from './objective.js';
import { squaredError } from './regression.js';

export interface Reconstruction {
  decoder: TrainingState;
  /** Of the decoder's error in the encoder's loss. At 0 the decoder only follows. */
  weight: number;
  learningRate: number;
  averaging: number;
}

/** Trains a decoder back to the inputs beside `inner`. */
export function withDecoder(
  inner: GradientObjective,
  { decoder, weight, learningRate, averaging }: Reconstruction,
): GradientObjective {
  return {
    differentiate(embeddings, batch, inputs) {
      const { loss, gradient } = inner.differentiate(embeddings, batch, inputs);
      const error = squaredError(forward(decoder, embeddings), inputs);
      const byInputs = zeros(embeddings.rows, embeddings.width);
      stepByGradient(decoder, { learningRate, averaging }, embeddings, error.gradient, byInputs);
      for (let at = 0; at < gradient.data.length; at++) gradient.data[at] += weight * byInputs.data[at];
      return { loss: loss + weight * error.loss, gradient };
    },
  };
}
