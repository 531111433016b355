import { memoize } from "../../model/collections.js";
import { foldName } from "../../model/fold-name.js";
import type { PageData } from "./page-data.js";
import { isHolder, isUntold, type Row, type Rows, type Subject, seesAll, waysTo } from "./rows.js";

export interface Selection {
  rows: Row[];
  /** Places in the dimension's values. */
  columns: number[];
  /** The search named these values, so only the routes to them are of interest. */
  byValue: boolean;
}

/** "zurich" finds Zürich. */
const plain = memoize((text: string) => foldName(text).normalize("NFD").replace(/\p{M}/gu, ""));

/** Finds people, groups with their members, and values with everyone who reaches them. */
export function searcher(data: PageData, query: string): (rows: Rows) => Selection {
  const typed = plain(query);
  const matches = (text: string): boolean => plain(text).includes(typed);
  const named = new Set<Subject | undefined>(
    data.people.filter(({ name, fullName }) => matches(name) || matches(fullName)),
  );
  for (const holder of data.holders) {
    if (holder.kind === "user" || !matches(holder.name)) continue;
    named.add(holder);
    for (const at of holder.members) named.add(data.people[at]);
  }

  return ({ dimension, holders, people }) => {
    // A person's row holds their direct grant too.
    const groups = holders.filter(({ subject }) => isHolder(subject) && subject.kind !== "user");
    const candidates = [...groups, ...people];
    const every = [...dimension.values.keys()];
    const values = every.filter((at) => matches(dimension.values[at] ?? ""));
    const whole = candidates.filter(({ subject }) => named.has(subject));
    if (values.length === 0) return { rows: whole, columns: reachedFirst(every, whole), byValue: false };

    const reaches = (row: Row): boolean => isUntold(row) || values.some((value) => waysTo(row, value).length > 0);
    const rows = candidates.filter((row) => named.has(row.subject) || reaches(row));
    if (whole.length === 0) return { rows, columns: values, byValue: true };
    return { rows, columns: [...new Set([...values, ...every])], byValue: false };
  };
}

/** Among thousands of values, a person's own would otherwise be many pages away. */
function reachedFirst(columns: number[], rows: Row[]): number[] {
  const sets = new Set(rows.filter((row) => !seesAll(row)).flatMap(({ ways }) => ways.map(({ values }) => values)));
  const reached = new Set<number>();
  for (const set of sets) for (const value of set ?? []) reached.add(value);
  return [...columns.filter((at) => reached.has(at)), ...columns.filter((at) => !reached.has(at))];
}
