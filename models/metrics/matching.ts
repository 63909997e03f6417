const FREE = -1;

/**
 * The greatest total weight of a one-to-one matching of rows to columns; no weight may be negative.
 * The Hungarian method by shortest augmenting paths, in time of smaller side squared times larger side.
 */
export function heaviestMatching(
  rows: number,
  columns: number,
  weight: (row: number, column: number) => number,
): number {
  if (rows > columns) return heaviestMatching(columns, rows, (column, row) => weight(row, column));
  // One more column holds each new row while the search for its place runs.
  const start = columns;
  const owners = new Int32Array(columns + 1).fill(FREE);
  const rowPrices = new Float64Array(rows);
  const columnPrices = new Float64Array(columns + 1);
  const cameFrom = new Int32Array(columns);

  for (let row = 0; row < rows; row++) {
    const slack = new Float64Array(columns).fill(Infinity);
    const reached = new Uint8Array(columns + 1);
    let at = start;
    owners[start] = row;
    while (owners[at] !== FREE) {
      reached[at] = 1;
      const owner = owners[at];
      let next = FREE;
      for (let column = 0; column < columns; column++) {
        if (reached[column]) continue;
        const cost = -weight(owner, column) - rowPrices[owner] - columnPrices[column];
        if (cost < slack[column]) [slack[column], cameFrom[column]] = [cost, at];
        if (next === FREE || slack[column] < slack[next]) next = column;
      }
      const step = slack[next];
      for (let column = 0; column <= columns; column++) {
        if (reached[column]) {
          rowPrices[owners[column]] += step;
          columnPrices[column] -= step;
        } else slack[column] -= step;
      }
      at = next;
    }
    for (; at !== start; at = cameFrom[at]) owners[at] = owners[cameFrom[at]];
  }
  return owners
    .subarray(0, columns)
    .reduce((total, row, column) => (row === FREE ? total : total + weight(row, column)), 0);
}
