/** Adds entries to a list or a set of keys, and removes them, leaving the text of the others as it is. */
import { type Entry, hanging, type Layout, type Splice } from "./layout.js";

/** What changes between two entries that stay. At least one entry of the collection does. */
export interface Gap {
  before: Entry | null;
  removed: Entry[];
  /** Each as it would be written at the left margin. */
  added: string[];
  after: Entry | null;
}

/** An entry takes the comment on its last line with it. */
export function removeLines(layout: Layout, entry: Run): Splice {
  return { start: firstLine(layout, entry), end: layout.nextLine(entry.end), text: "" };
}

/**
 * The comment lines directly above a grant belong to it, since an approval must not come to stand above another. One above
 * a single name or a key may be about its neighbours too. One that is indented further belongs to the entry before.
 */
function firstLine(layout: Layout, { start, value }: Run): number {
  let line = layout.lineStart(start);
  const isItem = "-{*".includes(layout.text.charAt(start)) && (value?.kind === "keys" || value?.kind === "alias");
  while (isItem && line > 0) {
    const above = layout.lineStart(line - 1);
    const text = layout.spacesAfter(above);
    if (layout.text[text] !== "#" || text - above > layout.column(start).length) break;
    line = above;
  }
  return line;
}

function insert(at: number, text: string): Splice {
  return { start: at, end: at, text };
}

export function spliceBlock(layout: Layout, entries: readonly Entry[], gaps: readonly Gap[]): Splice[] {
  const [first, second] = entries;
  if (!first) return [];
  const indent = layout.column(first.start);
  const spaced = second && layout.text.slice(first.end, second.start).includes("\n\n") ? "\n" : "";
  return gaps.flatMap(({ before, removed, added, after }): Splice[] => {
    const texts = added.map((text) => hanging(text, indent));
    const [gone] = removed;
    if (!before && after && !layout.startsLine(first.start)) {
      // The first key shares its line with a dash, so whatever comes next moves up there.
      const last = removed.at(-1);
      const end = last ? layout.spacesAfter(layout.nextLine(last.end)) : first.start;
      const text = texts.map((each) => `${each}\n${indent}`).join("");
      return [{ start: first.start, end, text }];
    }
    const lines = texts.map((text) => `${indent}${text}\n`);
    const removals = removed.map((entry) => removeLines(layout, entry));
    if (lines.length === 0) return removals;
    if (gone) return [insert(firstLine(layout, gone), lines.join(spaced)), ...removals];
    if (before) return [insert(layout.nextLine(before.end), spaced + lines.join(spaced))];
    return [insert(firstLine(layout, first), lines.join(spaced) + spaced)];
  });
}

export function spliceBrackets(
  layout: Layout,
  entries: readonly Entry[],
  gaps: readonly Gap[],
  comma: string,
): Splice[] {
  const trailingComma = layout.commaAfter(entries.at(-1)?.end ?? 0) !== null;
  const [first, second] = entries;
  const between = first && second ? layout.text.slice(first.end, second.start) : "";
  const inline = /^ *, *$/.test(between) ? between : comma;
  const lineEach = entries.every(({ start }) => layout.startsLine(start));
  return gaps.flatMap(({ before, removed, added, after }): Splice[] => {
    const splices = runsOf(layout, removed).map((run) => removeRun(layout, run));
    const neighbour = before ?? after;
    if (!neighbour) return splices;
    const indent = added.length > 0 ? layout.column(neighbour.start) : "";
    const texts = added.map((text) => hanging(text, indent));
    const separator = lineEach ? `,\n${indent}` : inline;
    if (!before) return [...splices, insert(neighbour.start, texts.map((text) => text + separator).join(""))];

    const ownComma = layout.commaAfter(before.end);
    const closes = !after && !trailingComma;
    const end = ownComma === null ? before.end : ownComma + 1;
    if (lineEach && texts.length > 0 && layout.endsLine(end)) {
      const lines = `${indent}${texts.join(separator)}${closes ? "" : ","}\n`;
      return [insert(before.end, ownComma === null ? "," : ""), insert(layout.nextLine(end), lines), ...splices];
    }
    const appended = insert(before.end, texts.map((text) => separator + text).join(""));
    return [appended, ...(closes && ownComma !== null ? [{ start: ownComma, end, text: "" }] : []), ...splices];
  });
}

/** The text of one entry, or of several on one line with the value of the first. */
type Run = Pick<Entry, "start" | "end"> & Partial<Pick<Entry, "value">>;

/** Neighbours on one line, each with its comma. */
function runsOf(layout: Layout, removed: readonly Entry[]): Run[] {
  const runs: Run[] = [];
  for (const entry of removed) {
    const end = (layout.commaAfter(entry.end) ?? entry.end - 1) + 1;
    const run = runs.at(-1);
    if (run && layout.spacesAfter(run.end) === entry.start) run.end = end;
    else runs.push({ ...entry, end });
  }
  return runs;
}

function removeRun(layout: Layout, run: Run): Splice {
  const { start, end } = run;
  const [first, last] = [layout.startsLine(start), layout.endsLine(end)];
  if (first && last) return removeLines(layout, run);
  const closes = "]}".includes(layout.text.charAt(layout.spacesAfter(end)));
  if (!first && (last || closes)) return { start: layout.spacesBefore(start), end, text: "" };
  return { start, end: layout.spacesAfter(end), text: "" };
}
