export interface Source {
  file: string;
  /** Its path from the top of the repository. Unlike `file`, it does not depend on where the command runs. */
  path?: string;
  /** Of a table: a line for each row, with only the cells that are read, so that a line's number is the row's. */
  text: string;
  table?: {
    sheet: string | null;
    /** The `table` key of the manifest that names it. */
    namedAt: Place;
    /** The spreadsheet's column of each cell in a line, from 1. */
    columns: number[];
  };
}

/** What stands between the cells in a line of a table's text. */
export const CELL_GAP = " | ";

/** A stretch of a file, as offsets. Lines and columns are worked out only for what is printed. */
export interface Place {
  source: Source;
  start: number;
  end: number;
}

export function isInTable({ source }: Place): boolean {
  return source.table !== undefined;
}

/** Typed arrays lie outside the heap, which a file of millions of lines would otherwise fill. */
const lineStarts = new WeakMap<Source, Uint32Array>();

function startsOf(source: Source): Uint32Array {
  let starts = lineStarts.get(source);
  if (!starts) {
    const { text } = source;
    let lines = 1;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
    starts = new Uint32Array(lines);
    for (let line = 1; line < lines; line++) starts[line] = text.indexOf("\n", starts[line - 1]) + 1;
    lineStarts.set(source, starts);
  }
  return starts;
}

export function lineOf({ source, start }: Place): number {
  const starts = startsOf(source);
  let [low, high] = [1, starts.length];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle - 1] ?? 0) <= start) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function fileAndLine(place: Place): string {
  return `${place.source.file}:${lineOf(place)}`;
}

/** A line of a file, cut around the part that a diagnostic is about. */
export interface Excerpt {
  before: string;
  marked: string;
  after: string;
}

const CONTEXT = 80;

export function locate(place: Place): { line: number; column: number; excerpt: Excerpt } {
  const { source, start } = place;
  const line = lineOf(place);
  const first = startsOf(source)[line - 1] ?? 0;
  const last = (startsOf(source)[line] ?? source.text.length + 1) - 1;
  const end = Math.max(start, Math.min(place.end, last, start + CONTEXT));
  const [from, to] = [Math.max(first, start - CONTEXT), Math.min(last, end + CONTEXT)];
  const excerpt = {
    before: (from > first ? "…" : "") + source.text.slice(from, start),
    marked: source.text.slice(start, end),
    after: source.text.slice(end, to) + (to < last ? "…" : ""),
  };
  const cell = source.table && source.text.slice(first, start).split(CELL_GAP).length - 1;
  return { line, column: cell === undefined ? start - first + 1 : (source.table?.columns[cell] ?? 1), excerpt };
}
