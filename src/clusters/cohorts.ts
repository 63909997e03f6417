// Fair clusters part the same region differently for each value of the `--group` field, so each has its own cells.
import type { NeighbourLists } from '../../models/affinities/affinity.js';
import { type Matrix, selectRows } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { groupBy } from '../../models/statistics.js';
import { nameOf, type Observation } from '../features/observation.js';
import { assign, type Assignment, type Cells, ELSEWHERE, fitCells } from './cells.js';

export interface CohortCells {
  /** Null stands for the events with no value, and for those with a rare one. */
  name: string | null;
  cells: Cells;
}

export interface Cohorts {
  names: (string | null)[];
  /** Each event's position in `names`. */
  numbers: Int32Array;
}

const MAX_COHORTS = 16;

/** The commonest values are a cohort each, and all others are one together. */
export function cohortsOf(events: readonly Pick<Observation, 'group'>[]): Cohorts {
  const own = events.map(({ group }) => nameOf(group));
  const common = [...groupBy(own)]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, MAX_COHORTS)
    .map(([name]) => name);
  const names =
    common.includes(null) || own.every((name) => common.includes(name)) ? common : [...common, null];
  return { names, numbers: Int32Array.from(own, (name) => positionOf(name, names)) };
}

function positionOf(name: string | null, names: (string | null)[]): number {
  return names.indexOf(names.includes(name) ? name : null);
}

export function fitCohortCells(
  { names, numbers }: Cohorts,
  embeddings: Matrix,
  clusters: Int32Array,
  lists: NeighbourLists,
  previous: CohortCells[] | undefined,
  random: Random,
): CohortCells[] {
  return names.map((name, number) => {
    const own = clusters.map((cluster, point) => (numbers[point] === number ? cluster : ELSEWHERE));
    const last = previous?.find((cohort) => cohort.name === name)?.cells;
    return { name, cells: fitCells(embeddings, own, lists, last, random) };
  });
}

/** Overwrites the assignment of each event whose cohort has cells. */
export function assignByCohort(
  cohorts: CohortCells[],
  events: readonly Observation[],
  embeddings: Matrix,
  { clusters, confidences }: Assignment,
): void {
  const names = cohorts.map(({ name }) => name);
  for (const [cohort, rows] of groupBy(events.map(({ group }) => positionOf(nameOf(group), names)))) {
    if (cohort < 0) continue;
    const own = assign(cohorts[cohort].cells, selectRows(embeddings, rows));
    rows.forEach((row, i) => ([clusters[row], confidences[row]] = [own.clusters[i], own.confidences[i]]));
  }
}
