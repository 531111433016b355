// A snapshot as JSON Lines, sorted by kind of record and then by id. Between two snapshots of one portal, only the
// first line, the last line and the lines of what changed differ.

import { createHash } from "node:crypto";
import type { Catalog, Entry } from "../model/catalog.js";
import { ascending, entryOf, memoize } from "../model/collections.js";
import type { DimensionEntry, GroupEntry, UserEntry } from "../model/directory.js";
import type { Hierarchy, Level, ParentSource } from "../model/hierarchy.js";
import { HOLDER_KINDS } from "../model/holder.js";
import { type Holding, holdingsOn, NOTHING_STORED } from "../model/live-state.js";
import type { Member } from "../model/membership.js";
import type { Snapshot } from "../model/snapshot.js";
import { type StoredDimension, type StoredGrant, storedDimensions, storedGrant } from "./snapshot-grants.js";

type Unexplained = Hierarchy["unexplained"] extends ReadonlyMap<number, infer Kind> ? Kind : never;

/** The fields of each kind of record, as in schema/snapshot.schema.json. */
export interface Records {
  snapshot: Pick<Snapshot, "portal" | "members"> &
    Pick<Hierarchy, "groupsInherit"> & {
      version: 1;
      time: string;
      rowsRead: number[] | null;
      declared?: StoredDimension[] | undefined;
    };
  missing: { text: string };
  withheld: { list: "dimension" | "group" | "user" | "value"; dimension?: number; reason: string };
  dimension: DimensionEntry;
  level: Pick<Level, "parent" | "source" | "unsettled"> & { dimension: number };
  unexplained: { dimension: number; kind: Unexplained };
  value: Entry & { dimension: number };
  parent: { dimension: number; value: number; parent: number; source?: ParentSource };
  group: GroupEntry;
  user: UserEntry;
  member: Member;
  rows: Holding & { dimension: number; grants?: StoredGrant[] | undefined };
  answer: { dimension: number; users: number[]; values: number[] };
}

export type RecordLists = { [Kind in keyof Records]: Records[Kind][] };

export function snapshotText(snapshot: Snapshot): string {
  const lists = Object.entries<object[]>(recordsOf(snapshot));
  const lines = lists.flatMap(([record, list]) => list.map((fields) => JSON.stringify({ record, ...fields })));
  const body = `${lines.join("\n")}\n`;
  const counts = Object.fromEntries(lists.map(([record, list]) => [record, list.length]));
  return `${body}${JSON.stringify({ record: "end", counts, sha256: digestOf(body) })}\n`;
}

export function digestOf(body: string): string {
  return createHash("sha256").update(body).digest("hex");
}

function recordsOf(snapshot: Snapshot): RecordLists {
  const { portal, time, directory, live, rowsRead, membership, members, hierarchy } = snapshot;
  const listed = inOrder(directory.dimension);
  const dimensions = sorted(new Set([...listed.map(({ id }) => id), ...live.keys()]));
  const levels = byKey(hierarchy.levels);
  const { groupsInherit } = hierarchy;
  const iso = new Date(time).toISOString();
  const declared = snapshot.declared && storedDimensions(snapshot.declared);
  return {
    snapshot: [
      { version: 1, portal, time: iso, members, groupsInherit, rowsRead: rowsRead && sorted(rowsRead), declared },
    ],
    missing: snapshot.missing.map((text) => ({ text })),
    withheld: withheldLists(snapshot, dimensions),
    dimension: listed,
    level: levels.map(([dimension, { parent, source, unsettled }]) => ({
      dimension,
      parent,
      source,
      ...(unsettled && { unsettled }),
    })),
    unexplained: byKey(hierarchy.unexplained).map(([dimension, kind]) => ({ dimension, kind })),
    value: dimensions.flatMap((dimension) =>
      inOrder(directory.values(dimension)).map((value) => ({ dimension, ...value })),
    ),
    parent: levels.flatMap(([dimension, { parents, sources }]) =>
      byKey(parents).map(([value, parent]) => ({ dimension, value, parent, source: sources?.get(value) ?? "told" })),
    ),
    group: inOrder(directory.group),
    user: inOrder(directory.user),
    member: [...membership.all()]
      .sort((a, b) => a.group - b.group || a.user - b.user)
      .map(({ group, user }) => ({ group, user })),
    rows: dimensions.flatMap((dimension) => rowsRecords(snapshot, dimension)),
    answer: answerRecords(snapshot),
  };
}

function withheldLists({ directory }: Snapshot, dimensions: number[]): Records["withheld"][] {
  const lists = [
    ...(["dimension", "group", "user"] as const).map((list) => ({ list, reason: directory[list].refusal })),
    ...dimensions.map((dimension) => ({
      list: "value" as const,
      dimension,
      reason: directory.values(dimension).refusal,
    })),
  ];
  return lists.flatMap(({ reason, ...list }) => (reason === null ? [] : { ...list, reason }));
}

/** A holder with a grant and no rows has a record too. */
function rowsRecords({ live, declared }: Snapshot, dimension: number): Records["rows"][] {
  const named = declared?.find((each) => each.dimension.id === dimension)?.holders;
  const holdings = new Map(holdingsOn(live, dimension));
  for (const [key, { kind, id, grants }] of named ?? []) {
    if (!holdings.has(key) && grants.length > 0) holdings.set(key, { kind, id, ...NOTHING_STORED });
  }
  return [...holdings]
    .sort(([, a], [, b]) => HOLDER_KINDS.indexOf(a.kind) - HOLDER_KINDS.indexOf(b.kind) || a.id - b.id)
    .map(([key, { kind, id, mapping, rows, doubled }]) => {
      const grants = named?.get(key)?.grants.map(storedGrant);
      return { dimension, kind, id, mapping, rows: rows.toSorted((a, b) => a.id - b.id), doubled, grants };
    });
}

/** People who see the same on a dimension share one record. */
function answerRecords({ answers }: Snapshot): Records["answer"][] {
  const records = new Map<string, Records["answer"]>();
  const recordFor = memoize((dimension: number) =>
    memoize((seen: ReadonlySet<number>) => {
      const values = sorted(seen);
      return entryOf(records, `${dimension} ${values}`, () => ({ dimension, users: [], values }));
    }),
  );
  for (const [user, answer] of byKey(answers)) {
    for (const [dimension, seen] of answer) recordFor(dimension)(seen).users.push(user);
  }
  return [...records.values()].sort((a, b) => a.dimension - b.dimension);
}

function inOrder<T extends Entry>(catalog: Catalog<T>): T[] {
  return [...catalog.all()].sort((a, b) => a.id - b.id);
}

function byKey<T>(map: ReadonlyMap<number, T>): [number, T][] {
  return [...map].sort(([a], [b]) => a - b);
}

function sorted(ids: Iterable<number>): number[] {
  return [...ids].sort(ascending);
}
