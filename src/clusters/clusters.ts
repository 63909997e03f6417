import type { Graph } from '../../models/affinities/affinity.js';
import type { Clusterer, EmbeddedSample } from '../../models/clusterers/clusterer.js';
import type { Matrix } from '../../models/matrix.js';
import type { Random } from '../../models/random.js';
import { groupBy, sum } from '../../models/statistics.js';
import { hasChoices, type Transform } from '../features/transform.js';
import type { View } from '../graph/atlas.js';
import type { ClusterEvent } from '../pipeline/records.js';
import type { ClusterSummary, Snapshot } from '../scorer/snapshot.js';
import { fitCells } from './cells.js';
import { cohortsOf, fitCohortCells } from './cohorts.js';
import { profileOf } from './profile.js';
import { type Patience, track } from './tracker.js';

export type Clustering = Pick<Snapshot, 'cells' | 'cohorts' | 'fence' | 'clusters' | 'nextId'>;

export interface ClusterRound extends Pick<EmbeddedSample, 'codes' | 'options' | 'memo'> {
  transform: Transform;
  view: View;
  graph: Graph;
  embeddings: Matrix;
  patience: Patience;
  /** Describe every cluster anew, not only the new ones. */
  redescribe: boolean;
  /** An event's cluster depends on its group too. */
  byCohort: boolean;
}

export interface Reclustered extends Clustering {
  events: Omit<ClusterEvent, 'model' | 'space'>[];
  birthPending: boolean;
}

/** Partitions the memory, gives the groups their durable ids, and describes what changed. */
export function recluster(
  clusterer: Clusterer,
  { transform, view, graph, embeddings, patience, redescribe, byCohort, ...method }: ClusterRound,
  last: Clustering | undefined,
  random: Random,
): Reclustered {
  const { points, inputs, lists } = view;
  const labels = (): Int32Array => new Int32Array(points.map(({ cluster }) => cluster));
  const { repeats, grain } = lists;
  const cohorts = cohortsOf(byCohort ? points : []);
  const groups = clusterer(
    {
      ...{ inputs, embeddings, graph, repeats, grain, ...method },
      traffic: new Float32Array(points.map(({ weight }) => weight)),
      cohorts: byCohort ? cohorts.numbers : new Int32Array(points.length),
      discrete: hasChoices(transform),
      previous: labels(),
    },
    random,
  );
  const before = new Map(last?.clusters.map((summary) => [summary.cluster, summary]));
  const ledger = { live: [...before.keys()], nextId: last?.nextId ?? 0 };
  const { live, nextId, changes, birthPending } = track(points, groups, ledger, patience);

  const ids = labels();
  const members = groupBy(ids);
  const total = sum(points.map(({ weight }) => weight));
  const clusters = live.map((cluster): ClusterSummary => {
    const size = sum(members.get(cluster)!.map((i) => points[i].weight));
    const { examples, fields } =
      (!redescribe && before.get(cluster)) || profileOf(transform, points, inputs, members.get(cluster)!);
    return {
      cluster,
      size: Math.round(size),
      share: Math.round((1e4 * size) / total) / 1e4,
      examples,
      fields,
    };
  });
  const summaries = new Map([...before, ...clusters.map((summary) => [summary.cluster, summary] as const)]);
  return {
    cells: fitCells(embeddings, ids, lists, last?.cells, random),
    ...(byCohort && { cohorts: fitCohortCells(cohorts, embeddings, ids, lists, last?.cohorts, random) }),
    ...(method.memo.fence && { fence: method.memo.fence }),
    clusters,
    nextId,
    events: changes.map((change) => ({ ...change, ...summaries.get(change.cluster)! })),
    birthPending,
  };
}
