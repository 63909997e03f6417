import {
  type Affine,
  affineThrough,
  applyAffine,
  principalComponents,
  scaleColumns,
} from '../../models/decompositions.js';
import { type Matrix, zeros } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { mean } from '../../models/statistics.js';
import type { Table } from '../features/layout.js';
import { scale, type Scaling } from '../features/scaling.js';
import type { Transform } from '../features/transform.js';
import { fitDeviations } from './deviations.js';
import type { Fences } from './fences.js';

/**
 * Where strangeness is measured: each field in deviations of normal traffic, partly decorrelated.
 * It is not the embedding, which pulls outliers into clusters.
 */
export interface AnomalySpace {
  scaling: Scaling;
  fences: Fences;
  projection: Affine;
  /** Where the projection drops directions, the length of what it drops is one more coordinate. */
  residual?: { mean: Float32Array; stretches: Float32Array };
}

const COMPONENTS = 63;

export function fitAnomalySpace(transform: Transform, normal: Table, random: Random): AnomalySpace {
  const { scaling, fences } = fitDeviations(transform, normal);
  const wide = normal.width > COMPONENTS + 1;
  const components = principalComponents(scale(scaling, normal), wide ? COMPONENTS : normal.width, random);
  const { variances } = components;
  // Whitening, shrunk towards the mean variance: correlated fields stop counting many times over.
  const usual = mean(variances.filter((v) => v > 1e-6 * variances[0])) || 1;
  const stretches = Float32Array.from(variances, (v) => Math.sqrt(usual / (v + usual)));
  const projection = affineThrough(scaleColumns(components.axes, stretches), components.mean);
  return { scaling, fences, projection, ...(wide && { residual: { mean: components.mean, stretches } }) };
}

export function locate({ scaling, projection, residual }: AnomalySpace, table: Table): Matrix {
  const scaled = scale(scaling, table);
  const projected = applyAffine(projection, scaled);
  if (!residual) return projected;
  const { rows, width } = projected;
  const located = zeros(rows, width + 1);
  for (let i = 0; i < rows; i++) {
    let lost = 0;
    for (let j = 0; j < scaled.width; j++)
      lost += (scaled.data[i * scaled.width + j] - residual.mean[j]) ** 2;
    for (let j = 0; j < width; j++) {
      const value = (located.data[i * (width + 1) + j] = projected.data[i * width + j]);
      lost -= (value / residual.stretches[j]) ** 2;
    }
    located.data[i * (width + 1) + width] = Math.sqrt(Math.max(0, lost));
  }
  return located;
}
