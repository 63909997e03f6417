import { type Matrix, squaredDistance } from '../../models/matrix.js';
import type { Backend, Network } from '../../models/network/backend.js';
import { ascending, quantile } from '../../models/statistics.js';
import type { View } from '../graph/atlas.js';

/** A network from embeddings back to inputs. */
export interface Decoder {
  network: Network;
  /** The error past which an event is an anomaly; absent unless the decoder's alerts are on. */
  limit?: number;
}

/** In input units, of which all events together span about 4. */
const LEAST_LIMIT = 0.5;

/** For each row, how far the decoder lands from its input. */
export function reconstructionErrors(
  network: Network,
  inputs: Matrix,
  embeddings: Matrix,
  backend: Backend,
): Float32Array {
  const rebuilt = backend.forward(network, embeddings);
  return new Float32Array(inputs.rows).map((_, row) => Math.sqrt(squaredDistance(rebuilt, row, inputs, row)));
}

/** The limit extends the step from the median error to the 95th percentile twice more, on a log scale. */
export function calibrateDecoder(
  network: Network,
  { inputs }: View,
  embeddings: Matrix,
  backend: Backend,
  { decoderAlerts, sensitivity }: { decoderAlerts?: boolean; sensitivity: number },
): Decoder {
  if (!decoderAlerts) return { network };
  const errors = ascending(reconstructionErrors(network, inputs, embeddings, backend));
  const [usual, high] = [quantile(errors, 0.5), quantile(errors, 0.95)];
  return { network, limit: Math.max(usual * (high / usual) ** (3 / sensitivity) || 0, LEAST_LIMIT) };
}
