/** Row-major, and plain data: it crosses threads and goes into checkpoints as it is. */
export interface Matrix {
  rows: number;
  width: number;
  data: Float32Array;
}

export function zeros(rows: number, width: number): Matrix {
  return { rows, width, data: new Float32Array(rows * width) };
}

/** A view, not a copy. */
export function rowOf({ width, data }: Matrix, row: number): Float32Array {
  return data.subarray(row * width, (row + 1) * width);
}

export function selectRows(matrix: Matrix, rows: ArrayLike<number>): Matrix {
  const selected = zeros(rows.length, matrix.width);
  const { width, data } = matrix;
  for (let i = 0, to = 0; i < rows.length; i++) {
    for (let from = rows[i] * width, end = from + width; from < end; from++) selected.data[to++] = data[from];
  }
  return selected;
}

export function transpose({ rows, width, data }: Matrix): Matrix {
  const result = zeros(width, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < width; j++) result.data[j * rows + i] = data[i * width + j];
  }
  return result;
}

export function columnMeans({ rows, width, data }: Matrix): Float32Array {
  const sums = new Float64Array(width);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < width; j++) sums[j] += data[i * width + j];
  }
  return Float32Array.from(sums, (sum) => sum / Math.max(rows, 1));
}

/** A copy with `offset` taken from every row. */
export function subtractRow({ rows, width, data }: Matrix, offset: Float32Array): Matrix {
  const result = zeros(rows, width);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < width; j++) result.data[i * width + j] = data[i * width + j] - offset[j];
  }
  return result;
}

export function squaredDistance(a: Matrix, rowA: number, b: Matrix, rowB: number): number {
  const { width } = a;
  let sum = 0;
  for (let j = 0; j < width; j++) {
    const gap = a.data[rowA * width + j] - b.data[rowB * width + j];
    sum += gap * gap;
  }
  return sum;
}

/** A copy with each row scaled to length 1; a row of zeros stays so. */
export function unitRows({ rows, width, data }: Matrix): Matrix {
  const result = zeros(rows, width);
  for (let start = 0; start < data.length; start += width) {
    let squares = 0;
    for (let at = start; at < start + width; at++) squares += data[at] * data[at];
    const factor = squares > 0 ? 1 / Math.sqrt(squares) : 0;
    for (let at = start; at < start + width; at++) result.data[at] = factor * data[at];
  }
  return result;
}

/** A copy that is cut, or padded with zeros, to this width. */
export function withWidth(matrix: Matrix, width: number): Matrix {
  const result = zeros(matrix.rows, width);
  for (let i = 0; i < matrix.rows; i++) result.data.set(rowOf(matrix, i).subarray(0, width), i * width);
  return result;
}

export function scaledBy(matrix: Matrix, factor: number): Matrix {
  return { ...matrix, data: matrix.data.map((value) => value * factor) };
}

/** All of one width, one under the other. */
export function stackRows(matrices: Matrix[]): Matrix {
  const stacked = zeros(
    matrices.reduce((count, { rows }) => count + rows, 0),
    matrices[0].width,
  );
  let filled = 0;
  for (const { data } of matrices) {
    stacked.data.set(data, filled);
    filled += data.length;
  }
  return stacked;
}

/** [rows of a x rows of b] */
export function squaredDistances(a: Matrix, b: Matrix): Matrix {
  const result = zeros(a.rows, b.rows);
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < b.rows; j++)
      result.data[i * b.rows + j] =
        a === b && j < i ? result.data[j * b.rows + i] : squaredDistance(a, i, b, j);
  }
  return result;
}

/** The dot product of an axis with each of these rows, or with all. */
export function project(matrix: Matrix, axis: ArrayLike<number>, rows?: ArrayLike<number>): Float64Array {
  const { width, data } = matrix;
  const positions = new Float64Array(rows?.length ?? matrix.rows);
  for (let i = 0; i < positions.length; i++) {
    const start = (rows ? rows[i] : i) * width;
    for (let j = 0; j < width; j++) positions[i] += data[start + j] * axis[j];
  }
  return positions;
}

/** From one row to another. */
export function lineBetween(matrix: Matrix, from: number, to: number): Float32Array {
  return rowOf(matrix, to).map((value, j) => value - matrix.data[from * matrix.width + j]);
}

/** A copy with each row scaled to sum to 1; a row of zeros becomes even. */
export function rowShares(matrix: Matrix): Matrix {
  const shares = zeros(matrix.rows, matrix.width);
  for (let i = 0; i < matrix.rows; i++) {
    const row = rowOf(matrix, i);
    const total = row.reduce((a, b) => a + b, 0);
    rowOf(shares, i).set(row.map((value) => (total > 0 ? value / total : 1 / matrix.width)));
  }
  return shares;
}
