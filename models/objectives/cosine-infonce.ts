import { multiply } from '../kernels.js';
import { type Matrix, transpose, unitRows } from '../matrix.js';
import { clamp } from '../statistics.js';
import type { GradientObjective } from './objective.js';

export const USUAL_TEMPERATURE = 0.05;
const TEMPERATURES = [0.02, 0.5] as const;

/**
 * The loss of "Node Embeddings via Neighbor Embeddings": InfoNCE on cosines over a temperature, with every other
 * endpoint of the batch as a negative. With a `rate`, the temperature's logarithm is trained too.
 */
export function cosineInfoNce(temperature: { value: number }, rate = 0): GradientObjective {
  return {
    differentiate(embeddings) {
      const { rows, width } = embeddings;
      const edges = rows / 2;
      const tau = temperature.value;
      const units = unitRows(embeddings);
      const heads = { rows: edges, width, data: units.data.subarray(0, edges * width) };
      // [edges x rows] cosines, which are overwritten by the loss's slope by each.
      const slopes = multiply(heads, transpose(units));
      const shares = new Float64Array(rows);
      let [loss, byLogTau] = [0, 0];
      for (let head = 0; head < edges; head++) {
        const row = slopes.data.subarray(head * rows, (head + 1) * rows);
        let total = 0;
        // No cosine is over 1, so this is a stable log-sum-exp.
        for (let other = 0; other < rows; other++)
          total += shares[other] = other === head ? 0 : Math.exp((row[other] - 1) / tau);
        loss -= Math.log(shares[edges + head] / total);
        for (let other = 0; other < rows; other++) {
          const slope = (shares[other] / total - +(other === edges + head)) / (tau * edges);
          byLogTau -= slope * row[other];
          row[other] = Math.abs(slope) < 1e-20 ? 0 : slope;
        }
      }
      if (rate > 0) temperature.value = clamp(tau * Math.exp(-rate * byLogTau), ...TEMPERATURES);

      const gradient = multiply(transpose(slopes), heads);
      multiply(slopes, units).data.forEach((value, at) => (gradient.data[at] += value));
      return { loss: loss / edges, gradient: throughNormalising(gradient, units, embeddings) };
    },
  };
}

/** Turns a gradient by the unit rows into one by the rows that they came from, in place. */
function throughNormalising(gradient: Matrix, units: Matrix, { width, data }: Matrix): Matrix {
  for (let start = 0; start < data.length; start += width) {
    let [along, length] = [0, 0];
    for (let at = start; at < start + width; at++) {
      along += gradient.data[at] * units.data[at];
      length += data[at] * units.data[at];
    }
    for (let at = start; at < start + width; at++) {
      gradient.data[at] = (gradient.data[at] - along * units.data[at]) / Math.max(length, 1e-6);
    }
  }
  return gradient;
}
