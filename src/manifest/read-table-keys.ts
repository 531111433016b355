import { foldName } from "../model/fold-name.js";
import type { Place } from "../model/place.js";
import { quoted } from "../model/words.js";
import { checkItem } from "./check-shape.js";
import type { DimensionEntry, GrantEntry, HierarchyEntry } from "./manifest.js";
import { childOf, type Node, type Pair, pairOf, textOf } from "./node.js";
import { checkPlain } from "./read-references.js";
import { textsUnder } from "./read-scalars.js";
import type { Reporter } from "./reporter.js";
import { expected, GRANT_TABLE_KEYS } from "./shape-hints.js";

const ROLES = ["user", "email", "group", "value", "key", "parent", "starts", "expires", "reason"] as const;
export type Role = (typeof ROLES)[number];

/** Of each of these, a table has one column. */
const CHOICES: readonly (readonly Role[])[] = [
  ["user", "email", "group"],
  ["value", "key"],
];

export interface Column {
  role: Role;
  header: string;
  place: Place;
}

/** One key of `where`: a row is read only if its cell under the header shows one of the texts. */
export interface Condition {
  header: string;
  place: Place;
  texts: { text: string; place: Place }[];
}

/** What a manifest says of a table. */
export interface TableKeys {
  /** As written, relative to the manifest. */
  path: string;
  place: Place;
  sheet: { name: string; place: Place } | null;
  /** In the order of `ROLES`. */
  columns: Column[];
  where: Condition[];
  minRows: { count: number; place: Place } | null;
  split: string | null;
  all: string | null;
}

/** A table of grants, with what holds for all its rows. */
export interface GrantTable extends Required<Pick<GrantEntry, "edit" | "starts" | "expires" | "reason">> {
  waits: GrantEntry["waits"];
  table: TableKeys;
}

/** A table that has yet to be read, and the entry that its rows belong to. */
export type TableUse = (GrantTable & { dimension: DimensionEntry }) | { table: TableKeys; hierarchy: HierarchyEntry };

/** Null where the node names no table. `replaced` are the keys that a table takes the place of. */
export function readTableKeys(node: Node, replaced: readonly string[], reporter: Reporter): TableKeys | null {
  const table = childOf(node, "table");
  if (!table) {
    // With `columns`, the schema has already asked for `table`.
    for (const { key } of childOf(node, "columns") ? [] : pairsOf(node, GRANT_TABLE_KEYS)) {
      const hint = key.text === "all" ? 'For every value, write "scope: all".' : 'Delete it, or add "table".';
      reporter.error("misplaced-key", key, `${quoted(key.text)} is about a table, and none is named here`, hint);
    }
    return null;
  }
  for (const { key } of pairsOf(node, replaced)) {
    const hint = 'The table\'s rows say that. Delete it, or put "- " before it if it starts a new item.';
    reporter.error("misplaced-key", key, `${quoted(key.text)} cannot stand beside "table"`, hint);
  }
  const [sheet, minRows, split, all] = ["sheet", "min-rows", "split", "all"].map((key) => childOf(node, key));
  if (all?.kind === "text") checkPlain(all, reporter);
  return {
    path: textOf(table)?.trim() ?? "",
    place: reporter.place(table),
    sheet: sheet ? { name: textOf(sheet) ?? "", place: reporter.place(sheet) } : null,
    columns: readColumns(childOf(node, "columns"), reporter),
    where: readWhere(childOf(node, "where"), reporter),
    minRows: minRows ? { count: Number(textOf(minRows)), place: reporter.place(minRows) } : null,
    split: textOf(split) ?? null,
    all: textOf(all)?.trim() ?? null,
  };
}

function pairsOf(node: Node | undefined, keys: readonly string[]): Pair[] {
  return keys.flatMap((key) => pairOf(node, key) ?? []);
}

function readWhere(node: Node | undefined, reporter: Reporter): Condition[] {
  return (node?.kind === "keys" ? node.pairs : []).flatMap((pair) => {
    const { key, value } = pair;
    if (value.kind !== "list" && !checkItem("cell texts", key, value, reporter, false)) return [];
    if (value.kind === "list" && value.items.length === 0) {
      const message = `${quoted(key.text)} lists no text, so no row would be read`;
      reporter.error("bad-value", key, message, expected(null, "cell texts"));
    }
    const texts = textsUnder(pair, "cell texts", reporter).map((each) => ({
      text: each.text,
      place: reporter.place(each),
    }));
    return { header: key.text, place: reporter.place(key), texts };
  });
}

function readColumns(node: Node | undefined, reporter: Reporter): Column[] {
  for (const [first, second] of CHOICES.map((roles) => pairsOf(node, roles))) {
    if (!first || !second) continue;
    const message = `"columns" has both ${quoted(first.key.text)} and ${quoted(second.key.text)}`;
    reporter.error("bad-value", second.key, message, "Keep the one that tells them apart best.");
  }
  const columns: Column[] = [];
  for (const role of ROLES) {
    const header = childOf(node, role);
    if (header?.kind !== "text") continue;
    const other = columns.find((column) => foldName(column.header) === foldName(header.text));
    if (other && role !== "reason") {
      const message = `The column ${quoted(header.text)} is given for both "${other.role}" and "${role}"`;
      reporter.error("bad-value", header, message, "Give each its own column.");
    }
    columns.push({ role, header: header.text, place: reporter.place(header) });
  }
  return columns;
}
