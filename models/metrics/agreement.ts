import { groupBy, sum } from '../statistics.js';

export type Labels = ArrayLike<string | number>;

/** For each label of `a`, how its items are spread over the labels of `b`. */
export function contingency(a: Labels, b: Labels): number[][] {
  return [...groupBy(a).values()].map((members) => sizesOf(members.map((i) => b[i])));
}

function sizesOf(labels: Labels): number[] {
  return [...groupBy(labels).values()].map(({ length }) => length);
}

function entropy(counts: number[]): number {
  const total = sum(counts);
  return -sum(counts.map((count) => (count / total) * Math.log(count / total)));
}

/** Mutual information over the arithmetic mean of the two entropies. */
export function normalisedMutualInformation(a: Labels, b: Labels): number {
  const apart = entropy(sizesOf(a)) + entropy(sizesOf(b));
  return apart > 0 ? (2 * (apart - entropy(contingency(a, b).flat()))) / apart : 1;
}
