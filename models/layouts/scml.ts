// "Scalable manifold learning by uniform landmark sampling and constrained locally linear embedding"
// (Peng, Gui, Wei and Wu).
import type { Graph } from '../affinities/affinity.js';
import { reverseCounts, sharedNeighbourAffinity } from '../affinities/shared-neighbours.js';
import { type Matrix, selectRows, squaredDistance, withWidth } from '../matrix.js';
import { nearestOthers } from '../metrics/neighbourhoods.js';
import { placeByLandmarks } from './constrained-lle.js';
import { everyRow, jittered, type LayoutTask, type Placement, withRadius } from './layout.js';
import { eigenmap, lowestSpectrum } from './spectrum.js';

const EPOCHS = { all: 50, warm: 10 };
/** From the last layout the steps are smaller, or each round would shuffle the groups that the encoder has learned. */
const WARM_START_RATE = 0.3;
const MAX_POINTS = 8000;
/** Each landmark stands for one more neighbour for this many points, which keeps them to about a thousand. */
const POINTS_PER_NEIGHBOUR = 400;

/** Plum pudding sampling: in order of popularity, a point becomes a landmark unless an earlier one lists it. */
export function plumPudding(points: Matrix, k: number): number[] {
  if (k === 0) return everyRow(points);
  const { indices } = nearestOthers(points, k);
  const popularity = reverseCounts(indices, points.rows);
  const covered = new Uint8Array(points.rows);
  const landmarks: number[] = [];
  for (const point of everyRow(points).sort((a, b) => popularity[b] - popularity[a])) {
    if (covered[point]) continue;
    landmarks.push(point);
    for (const other of indices.subarray(point * k, (point + 1) * k)) covered[other] = 1;
  }
  return landmarks;
}

function neighbourCount(landmarks: number): number {
  if (landmarks >= 1000) return Math.ceil(Math.log2(landmarks)) + 18;
  return Math.min(landmarks >= 50 ? Math.ceil(landmarks / 50) + 8 : 9, landmarks - 1);
}

/** The gradient of KL(P || Q) under the kernel w = 1 / (1 + ln(1 + d^2)). */
export function logKernelGradient({ starts, targets, weights }: Graph, points: Matrix): Float64Array {
  const { rows, width, data } = points;
  const [pulls, pushes] = [new Float64Array(data.length), new Float64Array(data.length)];
  let normaliser = 0;
  for (let i = 0; i < rows; i++) {
    for (let other = 0; other < i; other++) {
      const stretch = 1 + squaredDistance(points, i, points, other);
      const kernel = 1 / (1 + Math.log(stretch));
      const force = (kernel * kernel) / stretch;
      normaliser += 2 * kernel;
      for (let j = 0; j < width; j++) {
        const push = force * (data[i * width + j] - data[other * width + j]);
        pushes[i * width + j] += push;
        pushes[other * width + j] -= push;
      }
    }
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const stretch = 1 + squaredDistance(points, i, points, targets[at]);
      const force = weights[at] / ((1 + Math.log(stretch)) * stretch);
      for (let j = 0; j < width; j++)
        pulls[i * width + j] += force * (data[i * width + j] - data[targets[at] * width + j]);
    }
  }
  return pulls.map((pull, at) => 4 * (pull - pushes[at] / normaliser));
}

export function scml({ inputs: all, start, dimensions, random }: LayoutTask): Placement {
  const rows = random.choose(all.rows, MAX_POINTS);
  const points = selectRows(all, rows);
  const chosen = plumPudding(points, Math.floor(points.rows / POINTS_PER_NEIGHBOUR));
  const inputs = selectRows(points, chosen);
  const k = neighbourCount(inputs.rows);
  const nearest = nearestOthers(inputs, k);
  const affinities = sharedNeighbourAffinity(nearest, k);

  const first = start
    ? withWidth(
        selectRows(
          start,
          chosen.map((i) => rows[i]),
        ),
        dimensions,
      )
    : withRadius(eigenmap(lowestSpectrum(affinities, dimensions + 1, random), dimensions), 1);
  const coordinates = jittered(first, 0.01, random);
  let last: Float64Array = new Float64Array(coordinates.data.length);
  for (let epoch = 1; epoch <= EPOCHS.all; epoch++) {
    const cooled = Math.max(0, (epoch - EPOCHS.warm) / (EPOCHS.all - EPOCHS.warm));
    const rate = (start ? WARM_START_RATE : 1) * inputs.rows * (2.25 + Math.cos(Math.PI * cooled) / 4);
    const gradient = logKernelGradient(affinities, coordinates);
    // The paper's momentum reuses the last gradient, not a velocity.
    gradient.forEach(
      (slope, at) => (coordinates.data[at] -= rate * (slope + ((epoch - 1) / (epoch + 2)) * last[at])),
    );
    last = gradient;
  }
  return {
    rows,
    coordinates: placeByLandmarks(points, { inputs, coordinates, neighbours: nearest.indices }),
  };
}
