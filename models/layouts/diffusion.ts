// PHATE's layout (Moon et al.) of a dense affinity: diffuse, take logarithms, and scale those potentials to few dimensions.
import { multiply } from '../kernels.js';
import { type Matrix, rowOf, rowShares, scaledBy, squaredDistances, transpose } from '../matrix.js';
import type { Random } from '../random.js';
import { sum } from '../statistics.js';
import { leadingComponents } from './layout.js';

/** The walk takes 2^this steps. */
const SQUARINGS = 3;
/** The chance of a jump to any point, which joins groups that no step does. */
const JUMP = 0.01;
const ITERATIONS = 30;

export function diffusionLayout(affinities: Matrix, dimensions: number, random: Random): Matrix {
  const size = affinities.rows;
  const shares = rowShares(affinities);
  let walk: Matrix = { ...shares, data: shares.data.map((share) => (1 - JUMP) * share + JUMP / size) };
  for (let i = 0; i < SQUARINGS; i++) walk = multiply(walk, walk);
  const potentials = scaledBy(
    { ...walk, data: walk.data.map((chance) => Math.log(chance * size)) },
    1 / Math.sqrt(size),
  );

  const dots = multiply(potentials, transpose(potentials)).data;
  const wanted = dots.map((dot, at) =>
    Math.sqrt(
      Math.max(0, dots[Math.floor(at / size) * (size + 1)] + dots[(at % size) * (size + 1)] - 2 * dot),
    ),
  );
  // Metric scaling by SMACOF, from the classical solution.
  let coordinates = leadingComponents(potentials, dimensions, random);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const guttman = squaredDistances(coordinates, coordinates);
    const { data } = guttman;
    for (let at = 0; at < data.length; at++)
      data[at] = data[at] > 1e-10 ? -wanted[at] / (size * Math.sqrt(data[at])) : 0;
    for (let i = 0; i < size; i++) data[i * (size + 1)] = -sum(rowOf(guttman, i));
    coordinates = multiply(guttman, coordinates);
  }
  return coordinates;
}
