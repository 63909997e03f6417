import type { Graph } from '../affinities/affinity.js';
import { affineThrough, applyAffine, principalComponents } from '../decompositions.js';
import { type Matrix, scaledBy, withWidth } from '../matrix.js';
import { radius } from '../metrics/stability.js';
import type { Random } from '../random.js';

export interface LayoutTask {
  /** At least `MIN_POINTS` distinct rows. */
  inputs: Matrix;
  graph: Graph;
  /** Where the encoder puts them now, in the last layout's units; absent the first time. */
  start?: Matrix;
  /** 2 or 3, or up to the method's depth. */
  dimensions: number;
  random: Random;
}

export interface Placement {
  /** The rows of the inputs that were laid out. */
  rows: ArrayLike<number>;
  coordinates: Matrix;
}

/** The layout seam: from a bounded sample to coordinates that the encoder is taught to reproduce. */
export type Layout = (task: LayoutTask) => Placement;

/** With fewer distinct points than this, a layout is not tried: principal components stand in. */
export const MIN_POINTS = 12;

export function leadingComponents(points: Matrix, dimensions: number, random: Random): Matrix {
  const { mean, axes } = principalComponents(points, dimensions, random);
  return withWidth(applyAffine(affineThrough(axes, mean), points), dimensions);
}

export function withRadius(points: Matrix, wanted: number): Matrix {
  return scaledBy(points, wanted / (radius(points) || 1));
}

export function jittered(points: Matrix, deviation: number, random: Random): Matrix {
  return { ...points, data: points.data.map((value) => value + deviation * random.normal()) };
}

export function everyRow({ rows }: Matrix): number[] {
  return [...Array(rows).keys()];
}
