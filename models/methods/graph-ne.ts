import { binaryAffinity } from '../affinities/binary.js';
import { communities } from '../clusterers/communities.js';
import { graphNe } from '../layouts/graph-ne.js';
import type { MethodOptions, Memo, Method } from '../method.js';
import { cosineInfoNce, USUAL_TEMPERATURE } from '../objectives/cosine-infonce.js';
import type { GradientObjective } from '../objectives/objective.js';

const TEMPERATURE_RATE = 2e-3;
const EPOCHS = { steady: 8, allNew: 30 };

function lossFor({ variant }: MethodOptions, memo: Memo): GradientObjective {
  const temperature = { value: USUAL_TEMPERATURE };
  return variant === 'learned-temperature'
    ? cosineInfoNce((memo.temperature ??= temperature), TEMPERATURE_RATE)
    : cosineInfoNce(temperature);
}

export const graphNeMethod: Method = {
  name: 'graph-ne',
  summary: 'InfoNCE on the unit sphere; also embeds a stream of edges',
  needs: [],
  affinity: binaryAffinity,
  variants: ['fixed-temperature', 'learned-temperature'],
  unitLength: true,
  negatives: 1,
  objective: ({ options, memo }) => lossFor(options, memo),
  placeNodes: ({ graph, coordinates, novelty, options, memo, random }) =>
    graphNe(
      graph,
      coordinates,
      lossFor(options, memo),
      {
        epochs: EPOCHS.steady + EPOCHS.allNew * novelty,
        temperature: memo.temperature?.value ?? USUAL_TEMPERATURE,
      },
      random,
    ),
  clusterer: communities,
};
