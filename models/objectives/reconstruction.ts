import type { TrainingState } from '../network/backend.js';
import { adamStep, backwardPass, forwardPass } from '../network/passes.js';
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
export function withDecoder(inner: GradientObjective, { decoder, weight, learningRate, averaging }: Reconstruction): GradientObjective {
  return {
    differentiate(embeddings, batch, inputs) {
      const { loss, gradient } = inner.differentiate(embeddings, batch, inputs);
      const activations = forwardPass(decoder, embeddings);
      const error = squaredError(activations[activations.length - 1], inputs);
      const { byParameters, byInputs } = backwardPass(decoder, activations, error.gradient);
      adamStep(decoder, byParameters, learningRate, averaging);
      for (let at = 0; at < gradient.data.length; at++) gradient.data[at] += weight * byInputs.data[at];
      return { loss: loss + weight * error.loss, gradient };
    },
  };
}
