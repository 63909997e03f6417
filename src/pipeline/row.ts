export type Cell = number | string | boolean | null;

/** An event from a table. Rows of one table share one `columns` array, so no object is built for each. */
export class Row {
  constructor(
    readonly columns: readonly string[],
    readonly cells: Cell[],
  ) {}
}
