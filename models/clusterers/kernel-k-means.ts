// Global kernel k-means++, from Vardakas's thesis "Clustering Methods based on Deep Learning and Unimodality Testing".
import type { Random } from '../random.js';
import { drawCandidates, type Search } from './global-k-means.js';
import type { Kernel } from './kernel-matrices.js';

const MAX_SWEEPS = 30;

/** A partition in a kernel's feature space, with the sums that make a move cost one row of the kernel. */
export class KernelPartition {
  private constructor(
    private readonly kernel: Kernel,
    readonly labels: Int32Array,
    /** For each cluster C: the sums of w_j, of w_j G_ij for each point i, and of w_j w_l G_jl, over j and l in C. */
    private readonly clusters: { mass: number; members: number; pulls: Float64Array; inner: number }[],
  ) {}

  /** `labels` are numbered from 0. */
  static of(kernel: Kernel, labels: Int32Array): KernelPartition {
    const partition = new KernelPartition(kernel, labels.slice(), []);
    labels.forEach((label, point) => partition.count(point, label, 1));
    return partition;
  }

  get size(): number {
    return this.clusters.length;
  }

  /** The weighted sum of squared distances to the clusters' means. */
  get error(): number {
    const { weights } = this.kernel;
    return this.labels.reduce(
      (total, label, point) => total + weights[point] * this.distance(point, label),
      0,
    );
  }

  /** Squared, to the cluster's weighted mean. */
  distance(point: number, cluster: number): number {
    const { mass, pulls, inner } = this.clusters[cluster];
    const { size, values } = this.kernel;
    return values[point * size + point] - (2 * pulls[point]) / mass + inner / (mass * mass);
  }

  /** A copy in which the point is a cluster of its own. */
  withSingleton(point: number): KernelPartition {
    const clusters = this.clusters.map((cluster) => ({ ...cluster, pulls: cluster.pulls.slice() }));
    const copy = new KernelPartition(this.kernel, this.labels.slice(), clusters);
    copy.move(point, this.size);
    return copy;
  }

  isAlone(point: number): boolean {
    return this.clusters[this.labels[point]].members === 1;
  }

  /**
   * Moves one point at a time by its exact change of the error (Hartigan's rule). Unlike a move to the nearest
   * mean, this is not held back by the shift that makes a graph's kernel positive semidefinite.
   */
  settle(): this {
    const { labels, clusters } = this;
    for (let sweep = 0, moved = true; moved && sweep < MAX_SWEEPS; sweep++) {
      moved = false;
      for (let point = 0; point < labels.length; point++) {
        if (this.isAlone(point)) continue;
        const [own, weight] = [labels[point], this.kernel.weights[point]];
        let best = own;
        let least = (this.distance(point, own) * clusters[own].mass) / (clusters[own].mass - weight) - 1e-9;
        for (let other = 0; other < clusters.length; other++) {
          const { mass } = clusters[other];
          const cost =
            other === own ? Infinity : mass && (this.distance(point, other) * mass) / (mass + weight);
          if (cost < least) [best, least] = [other, cost];
        }
        if (best === own) continue;
        this.move(point, best);
        moved = true;
      }
    }
    return this;
  }

  private move(point: number, to: number): void {
    this.count(point, this.labels[point], -1);
    this.count(point, (this.labels[point] = to), 1);
  }

  private count(point: number, label: number, sign: number): void {
    const { size, values, weights } = this.kernel;
    while (this.size <= label)
      this.clusters.push({ mass: 0, members: 0, pulls: new Float64Array(size), inner: 0 });
    const cluster = this.clusters[label];
    const { pulls } = cluster;
    const weight = sign * weights[point];
    cluster.inner += 2 * weight * pulls[point] + weight * weight * values[point * size + point];
    cluster.mass += weight;
    cluster.members += sign;
    for (let other = 0, at = point * size; other < size; other++, at++) pulls[other] += weight * values[at];
  }
}

export function globalKernelKMeans(
  kernel: Kernel,
  k: number,
  { candidates, sequential }: Search,
  random: Random,
): KernelPartition {
  const { size, values } = kernel;
  const gapsTo = (centre: number): Float64Array =>
    new Float64Array(size).map(
      (_, i) => values[i * size + i] - 2 * values[i * size + centre] + values[centre * size + centre],
    );
  let best = KernelPartition.of(kernel, new Int32Array(size));
  while (best.size < k) {
    const last = best;
    const gaps = Array.from(last.labels, (label, i) => (last.isAlone(i) ? 0 : last.distance(i, label)));
    const tried = drawCandidates(gaps, candidates, random, sequential ? gapsTo : undefined).map((point) => {
      const partition = last.withSingleton(point).settle();
      return { partition, error: partition.error };
    });
    if (tried.length === 0) break;
    best = tried.reduce((a, b) => (b.error < a.error ? b : a)).partition;
  }
  return best;
}
