import type { Matrix } from '../matrix.js';
import { argmax } from '../statistics.js';

const MAX_SWEEPS = 3;

/** k-medoids among the members, by similarity: a greedy start, then swaps while they help. */
export function medoids({ width, data }: Matrix, members: number[], count: number): number[] {
  if (members.length <= count) return members;
  const bestBeside = (others: number[]): number => {
    const covered = members.map((member) =>
      Math.max(0, ...others.map((medoid) => data[medoid * width + member])),
    );
    const coverWith = (candidate: number): number =>
      others.includes(candidate)
        ? -1
        : members.reduce(
            (total, member, i) => total + Math.max(covered[i], data[candidate * width + member]),
            0,
          );
    return members[argmax(members.map(coverWith))];
  };
  const chosen: number[] = [];
  while (chosen.length < count) chosen.push(bestBeside(chosen));
  for (let sweep = 0, before = ''; sweep < MAX_SWEEPS && before !== String(chosen); sweep++) {
    before = String(chosen);
    for (let i = 0; i < count; i++) chosen[i] = bestBeside(chosen.toSpliced(i, 1));
  }
  return chosen;
}
