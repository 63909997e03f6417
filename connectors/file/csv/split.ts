const QUOTE = 0x22;
const SPACE = 0x20;

export interface Split {
  /** Unquoted and trimmed. */
  cells: string[];
  /** True if the text ends inside a quoted cell. */
  open: boolean;
  /** True if a quoted cell went on after its closing quote. Its quotes are then kept as text. */
  malformed: boolean;
}

/**
 * Splits one row as RFC 4180 does, but takes a quote inside a cell as text. It reports an open quote
 * and leaves the choice to the caller; a streaming parser would read on and lose the rows that follow.
 */
export function splitRow(row: string, delimiter: string): Split {
  const text = delimiter === ' ' ? row.trim() : row;
  const cells: string[] = [];
  let malformed = false;
  for (let at = 0; at <= text.length;) {
    at = skipSpaces(text, at);
    if (text.charCodeAt(at) === QUOTE) {
      const close = closingQuote(text, at + 1);
      if (close < 0) return { cells: [...cells, text.slice(at + 1)], open: true, malformed };
      const after = delimiter === ' ' ? close + 1 : skipSpaces(text, close + 1);
      if (after === text.length || text[after] === delimiter) {
        cells.push(
          text
            .slice(at + 1, close)
            .replaceAll('""', '"')
            .trim(),
        );
        at = after + 1;
        continue;
      }
      malformed = true;
    }
    const next = text.indexOf(delimiter, at);
    const end = next < 0 ? text.length : next;
    cells.push(text.slice(at, end).trim());
    at = end + 1;
  }
  return { cells, open: false, malformed };
}

/** Where the quoted cell that is open at `from` closes, or -1. */
export function closingQuote(text: string, from: number): number {
  let at = text.indexOf('"', from);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}

/** The count of cells without the empty ones at the end. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

function skipSpaces(text: string, from: number): number {
  let at = from;
  while (text.charCodeAt(at) === SPACE) at++;
  return at;
}
