import { counted, figure } from "../../model/words.js";

/** A titled table or list in a comment. Rows are made one by one, and only while there is room. */
export interface Section {
  title: string;
  /** A table's column titles. A list has none. */
  columns?: readonly string[];
  count: number;
  row(index: number): string;
  /** Bulk: it is shown whole if it is short, and else folded away whole. */
  bulk?: boolean;
  /** The number of its rows means nothing to a reader. */
  uncounted?: boolean;
  /** Rows that were dropped before it was made. */
  omitted?: number;
  /** The number for its title, where a row can stand for several things. */
  total?: number;
}

export function section<T>(title: string, items: readonly T[], row: (item: T) => string): Section {
  return { title, count: items.length, row: (index) => row(items[index] as T) };
}

export function tableRow(cells: readonly string[]): string {
  return `| ${cells.join(" | ")} |`;
}

/** GitHub takes 65,536 characters. This is in bytes, with room for the headings and for a workflow's own lines. */
const ROOM = 60_000;
const MOST_UNFOLDED = 20;

/** What a caller adds to a comment. */
export interface Additions {
  /** Paragraphs of Markdown for right under the headline. */
  lead?: readonly string[];
  /** The most bytes that rows and paragraphs may take. */
  room?: number;
}

/**
 * A Markdown comment that is never too long. Every section first gets a small share of the room, so none is crowded
 * out, and what is left goes to them in order.
 */
export function comment(
  [headline = "", ...notes]: readonly string[],
  wanted: readonly Section[],
  elsewhere: string,
  { lead = [], room: whole = ROOM }: Additions = {},
): string {
  const head = [headline, ...lead, ...notes];
  const sections = wanted.filter(({ count }) => count > 0).map((one) => ({ ...one, rows: [] as string[] }));
  let room = whole - Buffer.byteLength(head.join());
  for (const share of [room / 2 / sections.length, room]) {
    for (const { rows, count, row } of sections) {
      for (let left = Math.min(share, room); rows.length < count; ) {
        const text = row(rows.length);
        const size = Buffer.byteLength(text) + 1;
        if (size > left) break;
        rows.push(text);
        left -= size;
        room -= size;
      }
    }
  }
  const cut = sections.reduce((count, one) => count + one.count - one.rows.length, 0);
  const notice = cut > 0 ? [`**${counted(cut, "line")} did not fit in this comment.** ${elsewhere}`] : [];
  return `${[...head, ...notice, ...sections.flatMap(blocksOf)].join("\n\n")}\n`;
}

function blocksOf({ title, columns, rows, bulk, uncounted, ...rest }: Section & { rows: string[] }): string[] {
  const count = rest.count + (rest.omitted ?? 0);
  const header = columns ? [tableRow(columns), tableRow(columns.map(() => "---"))] : [];
  const block = (some: string[]): string[] => (some.length > 0 ? [[...header, ...some].join("\n")] : []);
  const open = bulk && count > MOST_UNFOLDED ? 0 : MOST_UNFOLDED;
  const folded = rows.slice(open);
  const summary = `<details><summary>Show ${figure(folded.length)}${open > 0 ? " more" : ""}</summary>`;
  return [
    uncounted ? `#### ${title}` : `#### ${title} (${figure(rest.total ?? count)})`,
    ...block(rows.slice(0, open)),
    ...(folded.length > 0 ? [summary, ...block(folded), "</details>"] : []),
    ...(rows.length < count ? [`${figure(count - rows.length)} more left out.`] : []),
  ];
}
