import { Catalog } from "../../model/catalog.js";
import { groupBy, memoize } from "../../model/collections.js";
import type { DimensionEntry, Directory } from "../../model/directory.js";
import { holdingsOn, type LiveState } from "../../model/live-state.js";
import { Membership } from "../../model/membership.js";
import { hasRowsOf, knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { catalogOf, type PortalReader, Refusal } from "../../portal/reader.js";
import { levelsIn } from "../../portal/wire-parents.js";
import { findNamed } from "../../resolve/find-named.js";

export type Renamed = (name: string, dimensions: Catalog) => number | undefined;

export interface Scope {
  /** Names from the command line, or ids. */
  only?: readonly (string | number)[] | undefined;
  /** Knows the old names of dimensions that have been renamed. */
  renamed?: Renamed | undefined;
  /** The dimensions to read one by one, where the portal refuses its whole lists. */
  needed(dimensions: Catalog<DimensionEntry>): Promise<number[]> | number[];
  /**
   * Collects the rows that cannot be read, whose dimensions then count as unread. Without it, such a row is an error.
   */
  malformed?: MalformedRows | undefined;
}

/** Each dimension takes five requests, and so do the whole lists. */
const MOST_READ_SINGLY = 2;

/** Names and rows, in eight requests at any size. A narrowed run makes five for each dimension, and three more. */
export async function readLists(reader: PortalReader, scope: Scope): Promise<Snapshot> {
  const dimensions = readDimensions(reader);
  const only = scope.only?.length ? chosen(scope.only, dimensions, scope.renamed) : undefined;
  const each = async (): Promise<number[]> => [...new Set(await (only ?? scope.needed(await dimensions)))];
  const [dimension, group, user, values, { live, ids }] = await Promise.all([
    dimensions,
    reader.groups(),
    reader.users(),
    readValues(reader, only !== undefined, each, scope.malformed),
    readRows(reader, only !== undefined, each, scope.malformed),
  ]);
  const directory = { dimension, group, user, values };
  const listed = knownDimensions({ directory, live });
  // Only an Admin may list users, and only an Admin's empty list of rows is sure to mean that nobody has access.
  const read = user.refusal === null ? ids : [...live.keys()];
  const unreadable = new Set(scope.malformed?.dimensions);
  return {
    portal: reader.url,
    time: Date.now(),
    directory,
    live,
    rowsRead:
      unreadable.size === 0 ? read && new Set(read) : new Set((read ?? listed).filter((id) => !unreadable.has(id))),
    membership: new Membership([]),
    members: "unread",
    hierarchy: { levels: levelsIn(directory, live), groupsInherit: null, unexplained: new Map() },
    answers: new Map(),
    missing: [],
  };
}

/** Adds the values and rows of further dimensions, as far as this account may read them. */
export async function readMoreLists(reader: PortalReader, snapshot: Snapshot, wanted: number[]): Promise<Snapshot> {
  const ids = wanted.filter((id) => !hasRowsOf(snapshot, id));
  if (ids.length === 0) return snapshot;
  const singly = ids.length <= MOST_READ_SINGLY;
  const malformed = new MalformedRows();
  const [more, whole] = await Promise.all([
    readValues(reader, singly, async () => ids, malformed),
    singly ? null : reader.rows(undefined, malformed),
  ]);
  const parts = await Promise.all(
    ids.map((id) => (whole && !(whole instanceof Refusal) ? whole : reader.rows(id, malformed))),
  );

  const live = new Map(snapshot.live);
  const rowsRead = new Set(snapshot.rowsRead);
  const isAdmin = snapshot.directory.user.refusal === null;
  const add = async (id: number, part: LiveState | Refusal | undefined): Promise<void> => {
    if (!part || part instanceof Refusal || malformed.errors.has(id)) return;
    if (part.has(id)) live.set(id, holdingsOn(part, id));
    if (part.has(id) || isAdmin || !((await reader.access(id)) instanceof Refusal)) rowsRead.add(id);
  };
  await Promise.all(ids.map((id, at) => add(id, parts[at])));

  const { values } = snapshot.directory;
  const directory = { ...snapshot.directory, values: (id: number) => (ids.includes(id) ? more(id) : values(id)) };
  const known = [...snapshot.hierarchy.levels].filter(([, { source }]) => source !== null);
  const levels = new Map([...levelsIn(directory, live), ...known]);
  return { ...snapshot, directory, live, rowsRead, hierarchy: { ...snapshot.hierarchy, levels } };
}

/** The ids of the dimensions that a run was narrowed to. */
export function dimensionIds(names: readonly (string | number)[], dimensions: Catalog, renamed?: Renamed): number[] {
  return names.map((name) =>
    typeof name === "number" ? name : (renamed?.(name, dimensions) ?? findNamed("dimension", dimensions, name)),
  );
}

async function chosen(
  names: readonly (string | number)[],
  list: Promise<Catalog>,
  renamed?: Renamed,
): Promise<number[]> {
  return dimensionIds(names, names.some((name) => typeof name === "string") ? await list : new Catalog([]), renamed);
}

async function readDimensions(reader: PortalReader): Promise<Catalog<DimensionEntry>> {
  const entries = await reader.dimensions();
  // Wrong credentials are the likelier cause of a 401, and a mapping list tells.
  if (isSignInFailure(entries)) {
    const probe = await reader.read("/api/group_dimension?dimension=0");
    if (isSignInFailure(probe)) throw entries.error;
  }
  return catalogOf(entries);
}

function isSignInFailure(result: unknown): result is Refusal {
  return result instanceof Refusal && result.error.code === "sign-in-failed";
}

type Each = () => Promise<number[]>;

/** `ids` is null where the whole lists were read. */
async function readRows(
  reader: PortalReader,
  narrow: boolean,
  each: Each,
  malformed: MalformedRows | undefined,
): Promise<{ live: LiveState; ids: number[] | null }> {
  const whole = narrow ? null : await reader.rows(undefined, malformed);
  if (whole && !(whole instanceof Refusal)) return { live: whole, ids: null };
  if (whole?.error.code === "sign-in-failed") throw whole.error;
  const ids = await each();
  if (whole && ids.length === 0) throw whole.error;
  return { live: await reader.rowsOf(ids, malformed), ids };
}

async function readValues(
  reader: PortalReader,
  narrow: boolean,
  each: Each,
  malformed: MalformedRows | undefined,
): Promise<Directory["values"]> {
  const whole = narrow ? null : await reader.values(undefined, malformed);
  if (Array.isArray(whole)) {
    const byDimension = groupBy(whole, (value) => value.dimension);
    return memoize((id: number) => new Catalog(byDimension.get(id) ?? []));
  }
  const ids = isSignInFailure(whole) ? [] : await each();
  const lists = new Map(
    await Promise.all(ids.map(async (id) => [id, catalogOf(await reader.values(id, malformed))] as const)),
  );
  const unread = catalogOf(whole ?? []);
  return (id) => lists.get(id) ?? unread;
}
