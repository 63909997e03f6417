import {
  type Affine,
  affineThrough,
  applyAffine,
  principalComponents,
  scaleColumns,
} from '../../models/decompositions.js';
import { type Matrix, zeros } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { clamp, mean, sum, variance } from '../../models/statistics.js';
import { columnOf, columnsOf, isHashed, type Table } from '../features/layout.js';
import { blankScaling, nominalStep, scale, type Scaling } from '../features/scaling.js';
import type { Transform } from '../features/transform.js';

/**
 * Where strangeness is measured: each field in deviations of normal traffic, partly decorrelated.
 * It is not the embedding, which pulls outliers into clusters.
 */
export interface AnomalySpace {
  scaling: Scaling;
  projection: Affine;
  /** Where the projection drops directions, the length of what it drops is one more coordinate. */
  residual?: { mean: Float32Array; stretches: Float32Array; stretch: number };
}

/** Past this many deviations, a field counts logarithmically. */
const KNEE = 3.5;
const COMPONENTS = 63;

export function fitAnomalySpace(transform: Transform, normal: Table, random: Random): AnomalySpace {
  const scaling = fitDeviations(transform, normal);
  const scaled = scale(scaling, normal);
  const wide = normal.width > COMPONENTS + 1;
  const components = principalComponents(scaled, wide ? COMPONENTS : normal.width, random);
  const { variances } = components;
  // Whitening, shrunk towards the mean variance: correlated fields stop counting many times over.
  const usual = 1 * mean(variances.filter((v) => v > 1e-6 * variances[0])) || 1;
  const stretches = Float32Array.from(variances, (v) => Math.sqrt(usual / (v + usual)));
  const projection = affineThrough(scaleColumns(components.axes, stretches), components.mean);
  return { scaling, projection, ...(wide && { residual: { mean: components.mean, stretches, stretch: 1 } }) };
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
    located.data[i * (width + 1) + width] = residual.stretch * Math.sqrt(Math.max(0, lost));
  }
  return located;
}

function fitDeviations({ layout, scaling: map }: Transform, normal: Table): Scaling {
  const scaling = blankScaling(layout.width);
  const deviations = new Float64Array(layout.width);
  for (let column = 0; column < layout.width; column++) {
    const values = columnOf(normal, column);
    const constant = values.every((value) => value === values[0]);
    const centre = (scaling.centre[column] = constant ? (values[0] ?? map.centre[column]) : mean(values));
    if (constant) continue;
    const sd = Math.sqrt(variance(values));
    const mad = mean(values.map((value) => Math.abs(value - centre)));
    deviations[column] = sd ** (1 - 0) * (1.25 * mad) ** 0;
  }
  // A column of a pool that hardly varies is still measured in the pool's unit.
  for (const pool of map.pools) {
    const floor = Math.sqrt(mean(pool.map((column) => deviations[column] ** 2))) / 2;
    for (const column of pool) deviations[column] = Math.max(deviations[column], floor);
  }
  for (const slot of layout.slots) {
    if (slot.presence !== undefined) deviations[slot.presence] = 0.5;
    if (slot.role === 'boolean') deviations[slot.start] = Math.max(deviations[slot.start], 0.15);
    if (!isHashed(slot)) continue;
    const spread = Math.sqrt(sum(columnsOf(slot).map((column) => deviations[column] ** 2)));
    deviations.fill(clamp(spread, 0.15, 0.5), slot.start, slot.start + slot.width);
  }
  deviations.forEach((deviation, column) => {
    scaling.knee[column] = KNEE * (deviation || nominalStep(scaling.centre[column]));
    scaling.weight[column] = KNEE;
  });
  return scaling;
}
