import { Catalog } from "../model/catalog.js";
import { entryOf, groupBy, isRecord, jsonIn, memoize } from "../model/collections.js";
import { type DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import type { DeclaredLevel, Hierarchy, Level, ParentSource } from "../model/hierarchy.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import type { Holding, LiveState } from "../model/live-state.js";
import { Membership } from "../model/membership.js";
import type { SchemaCheck } from "../model/schema-check.js";
import type { Answer, Snapshot } from "../model/snapshot.js";
import * as schema from "./schema.generated.js";
import { declaredIn } from "./snapshot-grants.js";
import { digestOf, type RecordLists, type Records } from "./snapshot-text.js";

const CHECKS = new Map<unknown, SchemaCheck>(Object.entries(schema));

/** Refuses a text that is cut, damaged or newer. `file` is for the messages. */
export function parseSnapshot(file: string, text: string): Snapshot {
  const lists = checkedRecords(file, text);
  const [header] = lists.snapshot;
  const time = Date.parse(header?.time ?? "");
  if (!header || Number.isNaN(time)) throw badSnapshot(file, "its time is no time");
  const directory = directoryOf(lists);
  return {
    portal: header.portal,
    time,
    directory,
    live: liveStateOf(lists),
    rowsRead: header.rowsRead && new Set(header.rowsRead),
    membership: new Membership(lists.member),
    members: header.members,
    hierarchy: hierarchyOf(lists, header),
    answers: answersOf(lists),
    missing: lists.missing.map((record) => record.text),
    ...(header.declared && { declared: declaredIn(header.declared, lists.rows, directory) }),
  };
}

/** Where and when a snapshot was taken, from its first line alone. Null if that is no such line. */
export function originOf(firstLine: string): Pick<Snapshot, "portal" | "time"> | null {
  const { record, portal, time } = objectIn(firstLine) ?? {};
  if (record !== "snapshot" || typeof portal !== "string" || typeof time !== "string") return null;
  return { portal, time: Date.parse(time) };
}

function checkedRecords(file: string, text: string): RecordLists {
  // Git on Windows changes the line ends.
  const whole = text.replaceAll("\r\n", "\n").trimEnd();
  const lines = whole.split("\n");
  const first = objectIn(lines[0] ?? "");
  if (first?.record !== "snapshot") {
    throw failure("bad-snapshot", `${file} is not a snapshot`, "Give a file that dimsync snapshot wrote, or a date.");
  }
  if (Number(first.version) > 1) throw newerVersion(file, "snapshot", Number(first.version));
  const last = lines.pop() ?? "";
  const end = objectIn(last);
  if (!end || !schema.end(end))
    throw badSnapshot(file, "its last line is not the end record, so it was cut or added to");
  if (end.sha256 !== digestOf(whole.slice(0, -last.length))) throw badSnapshot(file, "it does not match its digest");

  const lists = new Map<unknown, object[]>([...CHECKS.keys()].map((kind) => [kind, []]));
  lines.forEach((line, index) => {
    const fields = objectIn(line);
    const fits = CHECKS.get(fields?.record);
    if (!fields || !fits) throw badSnapshot(file, `line ${index + 1} is no record`);
    if (!fits(fields)) {
      const [error] = fits.errors ?? [];
      throw badSnapshot(file, `on line ${index + 1}, ${error?.instancePath || "the record"} ${error?.message}`);
    }
    const { record, ...rest } = fields;
    lists.get(record)?.push(rest);
  });
  const counts = new Map<unknown, unknown>(Object.entries(end.counts as object));
  for (const [kind, list] of lists) {
    if (list.length !== (counts.get(kind) ?? 0)) throw badSnapshot(file, `its count of ${kind} records is wrong`);
  }
  return Object.fromEntries(lists) as RecordLists;
}

function objectIn(line: string): Record<string, unknown> | null {
  const parsed = jsonIn(line);
  return isRecord(parsed) ? parsed : null;
}

function badSnapshot(file: string, why: string): DimsyncError {
  return failure("bad-snapshot", `${file} is a damaged snapshot: ${why}`, "Use a whole copy, and do not edit it.");
}

function directoryOf(lists: RecordLists): Directory {
  const refusal = (list: Records["withheld"]["list"], dimension?: number): string | null =>
    lists.withheld.find((record) => record.list === list && record.dimension === dimension)?.reason ?? null;
  const values = groupBy(lists.value, (value) => value.dimension);
  return {
    dimension: new Catalog(lists.dimension, refusal("dimension")),
    group: new Catalog(lists.group, refusal("group")),
    user: new Catalog(lists.user, refusal("user")),
    values: memoize((dimension: number) => new Catalog(values.get(dimension) ?? [], refusal("value", dimension))),
  };
}

function liveStateOf(lists: RecordLists): LiveState {
  const live = new Map<number, Map<HolderKey, Holding>>();
  for (const { dimension, grants, ...holding } of lists.rows) {
    if (grants && !holding.mapping && holding.rows.length === 0) continue;
    entryOf(live, dimension, () => new Map()).set(holderKey(holding), holding);
  }
  return live;
}

function hierarchyOf(lists: RecordLists, { groupsInherit }: Records["snapshot"]): Hierarchy {
  const linksOn = groupBy(lists.parent, (link) => link.dimension);
  const levels = new Map<number, Level>();
  const declared = new Map<number, DeclaredLevel>();
  for (const { dimension, ...level } of lists.level) {
    // An older snapshot has one source for the whole level.
    const usual: ParentSource = level.source === "manifest" ? "declared" : "told";
    const links = (linksOn.get(dimension) ?? []).map((link) => ({ source: usual, ...link }));
    const parents = new Map(links.map(({ value, parent }) => [value, parent]));
    const sources = new Map(
      links.filter(({ source }) => source !== "told").map(({ value, source }) => [value, source]),
    );
    levels.set(dimension, { ...level, parents, sources });
    if (level.parent === null) continue;
    const own = links.filter(({ source }) => source === "declared");
    const stated = new Map(own.map(({ value, parent }) => [value, { parent, place: null }]));
    declared.set(dimension, { parent: level.parent, place: null, parents: stated });
  }
  return {
    levels,
    declared,
    groupsInherit,
    unexplained: new Map(lists.unexplained.map(({ dimension, kind }) => [dimension, kind])),
  };
}

/** People who are in the same records share one answer, as they did before it was saved. */
function answersOf(lists: RecordLists): Map<number, Answer> {
  const records = lists.answer.map(({ dimension, users, values }, index) => {
    return { index, users, entry: [dimension, new Set(values)] as const };
  });
  const byUser = new Map<number, typeof records>();
  for (const record of records) for (const user of record.users) entryOf(byUser, user, () => []).push(record);
  const shared = new Map<string, Answer>();
  const answerFrom = (own: typeof records): Answer =>
    entryOf(shared, own.map(({ index }) => index).join(), () => new Map(own.map(({ entry }) => entry)));
  return new Map([...byUser].map(([user, own]) => [user, answerFrom(own)]));
}
