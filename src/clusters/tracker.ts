import { groupBy } from '../../models/statistics.js';
import type { Point } from '../graph/memory.js';

export type Tracked = Pick<Point, 'cluster' | 'streak' | 'repeats' | 'novel'>;

export type Change =
  | { type: 'born' | 'retired'; cluster: number }
  | { type: 'split'; cluster: number; from: number }
  | { type: 'merged'; cluster: number; into: number };

export interface Ledger {
  /** The ids in use. */
  live: number[];
  /** No id from this one on has ever been given out. */
  nextId: number;
}

export interface Tracking extends Ledger {
  changes: Change[];
  /** A change has been proposed and has not yet lasted. */
  pending: boolean;
}

/** Fewer events than this make no new cluster. */
export const MIN_CLUSTER = 10;

/**
 * Gives durable ids to the clusterer's groups, and writes them into `points`. A group inherits the id
 * that it overlaps most. A birth, split or merge takes effect only once its points have been proposed
 * for a change in `patience` rounds in a row.
 */
export function track(points: Tracked[], groups: Int32Array, ledger: Ledger, patience: number): Tracking {
  const mass = (members: number[]): number => members.reduce((total, i) => total + points[i].repeats, 0);
  const most = (members: number[], test: (point: Tracked) => boolean): boolean =>
    mass(members.filter((i) => test(points[i]))) > mass(members) / 2;
  const heaviest = <K>(parts: [K, number[]][]): K | undefined =>
    parts.map(([key, members]) => ({ key, mass: mass(members) })).sort((a, b) => b.mass - a.mass)[0]?.key;
  const partsOf = (members: number[], label: (i: number) => number): [number, number[]][] =>
    [...groupBy(members.map(label))]
      .filter(([key]) => key >= 0)
      .map(([key, at]) => [key, at.map((i) => members[i])]);
  const hasLasted = (members: number[]): boolean =>
    patience <= 1 ||
    most(
      members.filter((i) => points[i].streak >= 0),
      ({ streak }) => streak + 1 >= patience,
    );

  const known = new Set(ledger.live);
  const before = Int32Array.from(points, ({ cluster }) => (known.has(cluster) ? cluster : -1));
  // The group that holds most of an old cluster is its heir.
  const heirs = new Map<number, number | undefined>();
  for (const [id, members] of groupBy(before)) heirs.set(id, heaviest(partsOf(members, (i) => groups[i])));

  const after = new Int32Array(points.length).fill(-1);
  const waiting = new Set<number>();
  const changes: Change[] = [];
  const merges = new Map<number, number>();
  let { nextId } = ledger;
  const assign = (members: number[], id: number): void => members.forEach((i) => (after[i] = id));

  for (const [group, members] of groupBy(groups)) {
    if (group < 0) continue;
    const sources = partsOf(members, (i) => before[i]);
    const claims = sources.filter(([id]) => heirs.get(id) === group);
    const id = heaviest(claims);
    if (id !== undefined) {
      assign(members, id);
      for (const [other, part] of claims.filter(([claim]) => claim !== id)) {
        if (hasLasted(part)) merges.set(other, id);
        else {
          assign(part, other);
          part.forEach((i) => waiting.add(i));
        }
      }
      continue;
    }
    const from = most(members, ({ novel, cluster }) => novel || cluster < 0) ? undefined : heaviest(sources);
    if (mass(members) >= MIN_CLUSTER && hasLasted(members)) {
      const cluster = nextId++;
      assign(members, cluster);
      changes.push(from === undefined ? { type: 'born', cluster } : { type: 'split', cluster, from });
    } else {
      assign(members, from ?? -1);
      if (mass(members) >= MIN_CLUSTER) members.forEach((i) => waiting.add(i));
    }
  }

  points.forEach((point, i) => {
    point.cluster = merges.get(after[i]) ?? after[i];
    point.streak = waiting.has(i) ? Math.max(point.streak, 0) + 1 : 0;
    // Once its own cluster stands, a point that leaves it is part of a split.
    if (point.cluster >= ledger.nextId) point.novel = false;
  });
  const live = new Set(points.map(({ cluster }) => cluster).filter((cluster) => cluster >= 0));
  for (const cluster of ledger.live.filter((id) => !live.has(id))) {
    const into = merges.get(cluster);
    changes.push(into === undefined ? { type: 'retired', cluster } : { type: 'merged', cluster, into });
  }
  return { live: [...live].sort((a, b) => a - b), nextId, changes, pending: waiting.size > 0 };
}
