import type { Graph } from '../affinities/affinity.js';
import { eitherWay, neighbourLists } from '../affinities/of-points.js';
import { onDraw } from '../clusterers/draw.js';
import { converge } from '../clusterers/k-means.js';
import { globalKernelKMeans, KernelPartition } from '../clusterers/kernel-k-means.js';
import * as kernels from '../clusterers/kernel-matrices.js';
import { candidatesFor, steadier, warmCentres } from '../clusterers/restart.js';
import type { Matrix } from '../matrix.js';
import { clamp } from '../statistics.js';
import { partitioning } from './partitioning.js';

/** Of half as many neighbours as a cluster has members, so that a cut is decided by more than the gaps. */
function graphOf(points: Matrix, k: number): Graph {
  return eitherWay(neighbourLists(points, clamp(Math.round(points.rows / (2 * k)), 5, 50)));
}

const KERNELS: Record<string, (points: Matrix, k: number) => kernels.Kernel> = {
  rbf: kernels.rbfKernel,
  'rbf-sequential': kernels.rbfKernel,
  cosine: kernels.cosineKernel,
  polynomial: kernels.polynomialKernel,
  'ratio-association': (points, k) => kernels.ratioAssociation(graphOf(points, k)),
  'normalised-cut': (points, k) => kernels.normalisedCut(graphOf(points, k)),
};

export const globalKernelKMeansMethod = partitioning({
  name: 'global-kernel-kmeans',
  summary: "The same search in a kernel's space, or for a cut of the neighbour graph",
  needs: ['--clusters'],
  variants: Object.keys(KERNELS),
  clusterer: onDraw({ size: () => 800 }, ({ points, previous, k, options: { variant = 'rbf' }, random }) => {
    const kernel = KERNELS[variant](points, k);
    const scored = ({ labels, error }: KernelPartition): { labels: Int32Array; error: number } => ({
      labels,
      error: error - (kernel.baseline?.(k) ?? 0),
    });
    const { labels } = converge(points, warmCentres(points, previous, k, random), 0);
    const search = { candidates: candidatesFor(k), sequential: variant === 'rbf-sequential' };
    return steadier(
      scored(KernelPartition.of(kernel, labels).settle()),
      scored(globalKernelKMeans(kernel, k, search, random)),
    ).labels;
  }),
});
