import type { Graph } from '../affinities/affinity.js';
import { perplexityAffinity } from '../affinities/joint.js';
import { type Matrix, selectRows, withWidth } from '../matrix.js';
import type { Random } from '../random.js';
import { Contraction } from './contraction.js';
import { addAttraction, Descent } from './descent.js';
import { centralRows } from './landmarks.js';
import { everyRow, jittered, type Layout, withRadius } from './layout.js';
import { eigengap, eigenmap, lowestSpectrum } from './spectrum.js';

export const LAPTSNE_FORMS = ['landmark', 'full', 'minibatch'] as const;
export type LapTsneForm = (typeof LAPTSNE_FORMS)[number];

const PERPLEXITY = 25;
const LAMBDA = 0.05;
/** The points that each form lays out, and its steps from scratch and from the last layout. */
const SIZES = { landmark: 700, full: 900, minibatch: 1100 };
const STEPS = { first: 250, later: 50 };
/** A minibatch is this share of the rows, each with this many of its neighbours. */
const MINIBATCH = { share: 0.08, neighbours: 4 };
const EIGENVALUES = 30;

export interface Contracting {
  affinities: Graph;
  /** The first guess at the lowest eigenvectors, one for each group. */
  vectors: Matrix;
  lambda: number;
  steps: number;
  minibatch: boolean;
}

/** Descends on KL(P || Q) plus lambda times the sum of the lowest eigenvalues, moving `points` in place. */
export function contract(
  points: Matrix,
  { affinities, vectors, lambda, steps, minibatch }: Contracting,
  random: Random,
): Contraction {
  const contraction = new Contraction(points, vectors);
  const descent = new Descent(points);
  for (let step = 0; step < steps; step++) {
    const rows = minibatch ? drawBatch(affinities, random) : everyRow(points);
    contraction.track(1);
    const gradient = contraction.gradient(rows, lambda);
    addAttraction(affinities, points, rows, 1, gradient);
    descent.step(rows, gradient, points.rows / 4);
    contraction.moved(rows);
  }
  return contraction;
}

function drawBatch({ size, starts, targets, weights }: Graph, random: Random): number[] {
  const batch = new Set<number>();
  for (const row of random.choose(size, Math.ceil(MINIBATCH.share * size))) {
    const edges = Array.from({ length: starts[row + 1] - starts[row] }, (_, i) => starts[row] + i);
    batch.add(row);
    for (const at of edges.sort((a, b) => weights[b] - weights[a]).slice(0, MINIBATCH.neighbours))
      batch.add(targets[at]);
  }
  return [...batch];
}

/** LapTSNE. Without a count of `groups`, the eigengap gives one. */
export function lapTsne(form: LapTsneForm, groups?: number): Layout {
  return ({ inputs, start, random }) => {
    const rows =
      form === 'landmark'
        ? centralRows(inputs, SIZES[form], random)
        : [...random.choose(inputs.rows, SIZES[form])];
    const affinities = perplexityAffinity(selectRows(inputs, rows), PERPLEXITY);
    const count = Math.max(3, Math.min(Math.max(EIGENVALUES, groups ?? 0), rows.length >> 2));
    const spectrum = lowestSpectrum(affinities, count, random);
    const vectors = withWidth(spectrum.vectors, Math.min(count, groups ?? eigengap(spectrum.values)));
    const first = start ? withWidth(selectRows(start, rows), 2) : withRadius(eigenmap(spectrum, 2), 1);
    const coordinates = jittered(first, 0.01, random);
    const minibatch = form === 'minibatch';
    const steps = (start ? STEPS.later : STEPS.first) * (minibatch ? 1.5 : 1);
    contract(coordinates, { affinities, vectors, lambda: LAMBDA, steps, minibatch }, random);
    return { rows, coordinates };
  };
}
