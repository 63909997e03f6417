import { orthonormalise } from '../decompositions.js';
import { multiply } from '../kernels.js';
import { type Matrix, selectRows, transpose, zeros } from '../matrix.js';
import { sum } from '../statistics.js';
import { everyRow } from './layout.js';

/**
 * The dense part of LapTSNE (Sun, Han and Fan) for points in the plane: t-SNE's repulsion, and the penalty
 * Tr(V^T L V), where L is the normalised Laplacian of the points' own kernel and V its lowest eigenvectors.
 */
export class Contraction {
  /** t_ij = 1 / (1 + d^2), with 0 on the diagonal, and its row sums g_i. */
  private readonly kernel: Matrix;
  private readonly degrees: Float64Array;

  constructor(
    private readonly points: Matrix,
    private vectors: Matrix,
  ) {
    this.kernel = zeros(points.rows, points.rows);
    this.degrees = new Float64Array(points.rows);
    this.moved(everyRow(points));
  }

  /** Brings the kernel up to date after these rows have moved. */
  moved(rows: ArrayLike<number>): void {
    const { rows: size, data } = this.points;
    const kernel = this.kernel.data;
    const some = rows.length < size;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      for (let j = 0; j < size; j++) {
        const dx = data[2 * row] - data[2 * j];
        const dy = data[2 * row + 1] - data[2 * j + 1];
        kernel[row * size + j] = 1 / (1 + dx * dx + dy * dy);
        if (some) kernel[j * size + row] = kernel[row * size + j];
      }
      kernel[row * size + row] = 0;
    }
    this.degrees.set(
      multiply(this.kernel, { rows: size, width: 1, data: new Float32Array(size).fill(1) }).data,
    );
  }

  /** Sweeps of block power iteration on 2 I - L, from the vectors so far. */
  track(sweeps: number): void {
    for (let i = 0; i < sweeps; i++) {
      const { data } = this.vectors;
      const image = this.overRootDegrees(multiply(this.kernel, this.overRootDegrees(this.vectors)));
      this.vectors = orthonormalise({ ...image, data: image.data.map((value, at) => value + data[at]) });
    }
  }

  /** Tr(V^T L V): once V has converged, the sum of L's lowest eigenvalues. */
  penalty(): number {
    const scaled = this.overRootDegrees(this.vectors);
    const image = multiply(this.kernel, scaled).data;
    return sum(this.vectors.data.map((value, at) => value * value - scaled.data[at] * image[at]));
  }

  /** [rows x 2]: `repulsion` times t-SNE's repulsive gradient, plus `lambda` times the penalty's with V held. */
  gradient(rows: ArrayLike<number>, lambda: number, repulsion = 1): Float64Array {
    const { kernel, degrees } = this;
    const { rows: size, data } = this.points;
    const scaled = this.overRootDegrees(this.vectors);
    // c_ij = v_i . v_j / sqrt(g_i g_j), and s_i = sum_j c_ij t_ij / g_i.
    const overlaps = multiply(selectRows(scaled, rows), transpose(scaled)).data;
    const image = multiply(kernel, scaled).data;
    const halfShares = new Float64Array(size);
    for (let at = 0; at < image.length; at++) {
      const row = Math.floor(at / scaled.width);
      halfShares[row] += (image[at] * scaled.data[at]) / (2 * degrees[row]);
    }
    const push = repulsion / sum(degrees);
    const gradient = new Float64Array(2 * rows.length);
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      let byX = 0;
      let byY = 0;
      for (let j = 0; j < size; j++) {
        const t = kernel.data[row * size + j];
        const force = (lambda * (overlaps[i * size + j] - halfShares[row] - halfShares[j]) - push) * t * t;
        byX += force * (data[2 * row] - data[2 * j]);
        byY += force * (data[2 * row + 1] - data[2 * j + 1]);
      }
      gradient[2 * i] = 4 * byX;
      gradient[2 * i + 1] = 4 * byY;
    }
    return gradient;
  }

  private overRootDegrees(matrix: Matrix): Matrix {
    const { rows, width, data } = matrix;
    const result = zeros(rows, width);
    for (let i = 0; i < rows; i++) {
      const factor = 1 / Math.sqrt(this.degrees[i]);
      for (let at = i * width; at < (i + 1) * width; at++) result.data[at] = factor * data[at];
    }
    return result;
  }
}
