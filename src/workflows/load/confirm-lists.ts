import { entryOf, groupBy } from "../../model/collections.js";
import { isDimensionGone, type NameId, nameKey } from "../../model/directory.js";
import { holderKey } from "../../model/holder.js";
import { type Holdings, holdingsOn } from "../../model/live-state.js";
import { Membership } from "../../model/membership.js";
import { label } from "../../model/named.js";
import { hasRowsOf, knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { byIdPath, findById, LIST_OF, orNull } from "../../portal/find-by-id.js";
import { orThrow, type PortalReader, Refusal } from "../../portal/reader.js";
import {
  accessSource,
  isMissing,
  requireMembers,
  requireNames,
  requireRows,
  shortList,
} from "../../portal/short-list.js";
import { type AccessList, showsAllAccess } from "../../portal/wire-access.js";

// A list can come back with status 200 and too few rows. Before a run acts on what a list lacks, it looks for the same
// thing another way: in `dimension/access`, by id, or through a filter. If that finds it, the list is short and the run
// stops. Each look costs requests, so it is taken only where something is missing. expected.ts says what that means.

/** What a run has reason to expect of the portal's lists. */
export interface Expected {
  /** Names that are known from elsewhere, such as the lock. Those that their list lacks are looked for. */
  names?: readonly NameId[];
  /** Dimensions whose rows point at names that matter. */
  used?: readonly number[];
  /** Dimensions whose rows look incomplete. They are compared with `dimension/access` if the portal allows it. */
  suspect?: readonly number[];
  /** Dimensions whose rows the run cannot rely on without that comparison. */
  required?: readonly number[];
  /** Groups whose members are to be checked. */
  groups?: readonly number[];
}

/** A name that its list lacks. */
interface Missing extends NameId {
  /** If it exists, `dimension/access` of this dimension must have it. */
  shownOn?: number;
  /** Only dormant rows point at it, and those give nothing whether it exists or not. */
  dormant?: boolean;
}

/** The most names of one list that are asked for by id, and the most groups that are asked for their members. */
const MOST_ASKED = 12;

/**
 * Several steps of a run check the same rows. Rows that are read again are compared with a new reply. The replies are
 * large, so they go with the reader.
 */
const REPLIES = new WeakMap<PortalReader, WeakMap<Holdings, AccessList>>();

/** Throws `short-list` if the portal shows something that one of its lists lacks. */
export async function confirmLists(reader: PortalReader, snapshot: Snapshot, expected: Expected): Promise<Snapshot> {
  const { directory, live } = snapshot;
  const { suspect = [], required = [], groups = [] } = expected;
  const missing = missingNames(snapshot, expected);
  const members = memberSources(snapshot, groups);
  const dimensions = new Set([
    ...required,
    ...suspect,
    ...members.dimensions,
    ...missing.flatMap(({ shownOn }) => shownOn ?? []),
  ]);
  // For anyone but an Admin, cross-check.ts has made the required comparisons.
  const isRequired = (id: number): boolean =>
    required.includes(id) && directory.user.refusal === null && !isDimensionGone(directory, id);
  const read = async (id: number) => ({ id, list: await readAccess(reader, snapshot, id, isRequired(id)) });
  const replies = await Promise.all([...dimensions].filter((id) => hasRowsOf(snapshot, id)).map(read));

  const complete = new Set<number>();
  for (const { id, list } of replies) {
    if (!list) continue;
    requireNames(snapshot, id, list);
    requireRows(snapshot, id, list);
    const shown = list.people.flatMap(({ user, groups }) => groups.map(({ id }) => ({ user: user.id, group: id })));
    requireMembers(snapshot, shown, accessSource(snapshot, id));
    if (showsAllAccess(list, holdingsOn(live, id), directory, id)) complete.add(id);
    else if (list.mappings.length === 0 && isRequired(id)) {
      const lacking = `every grant on ${label(directory.dimension.named(id))}`;
      throw shortList("dimension/access", [lacking], "the list of mappings");
    }
  }
  const filtered = await Promise.all(members.groups.slice(0, MOST_ASKED).map((id) => orNull(reader.membership(id))));
  const shown = filtered.flatMap((reply) => (reply instanceof Membership ? [...reply.all()] : []));
  requireMembers(snapshot, shown, "the same list for one group");
  if (missing.length === 0) return snapshot;

  const provedDeleted = new Map(directory.provedDeleted);
  for (const names of groupBy(missing, ({ subject }) => subject).values()) {
    const deleted = await provedDeletedOf(reader, snapshot, names, complete);
    for (const name of names) provedDeleted.set(nameKey(name), deleted.has(name));
  }
  return { ...snapshot, directory: { ...directory, provedDeleted } };
}

/** The same for the rows alone, where they were read later than the names. */
export async function confirmRows(reader: PortalReader, snapshot: Snapshot, dimensions: number[]): Promise<void> {
  for (const id of new Set(dimensions)) {
    const list = await readAccess(reader, snapshot, id, false);
    if (list) requireRows(snapshot, id, list);
  }
}

async function readAccess(
  reader: PortalReader,
  { live }: Snapshot,
  dimension: number,
  isRequired: boolean,
): Promise<AccessList | null> {
  const rows = live.get(dimension);
  const replies = entryOf(REPLIES, reader, () => new WeakMap());
  const known = rows && replies.get(rows);
  if (known) return known;
  const list = isRequired ? orThrow(await reader.access(dimension)) : await orNull(reader.access(dimension));
  if (!list || list instanceof Refusal) return null;
  if (rows) replies.set(rows, list);
  return list;
}

/** The expected names, and those that rows point at, which their lists lack and which have not been looked for yet. */
function missingNames(snapshot: Snapshot, { names = [], used = [] }: Expected): Missing[] {
  const { directory, live } = snapshot;
  const missing = new Map<string, Missing>();
  const note = (name: Missing): void => {
    if (!isMissing(snapshot, name)) return;
    const key = nameKey(name);
    const known = missing.get(key);
    const tellsMore = !known || (known.shownOn === undefined && !name.dormant);
    if (tellsMore && !directory.provedDeleted?.has(key)) missing.set(key, name);
  };
  for (const name of names) note(name.subject === "dimension" ? { ...name, shownOn: name.id } : name);
  for (const dimension of used) {
    if (live.has(dimension) && directory.user.refusal === null)
      note({ subject: "dimension", id: dimension, shownOn: dimension });
    for (const { kind, id, mapping, rows } of holdingsOn(live, dimension).values()) {
      note({ subject: kind, id, shownOn: mapping ? dimension : undefined, dormant: !mapping });
      const dormant = mapping?.scope !== "specific";
      const shownOn = !dormant && directory[kind].get(id) ? dimension : undefined;
      for (const { value } of rows) note({ subject: "value", id: value, dimension, shownOn, dormant });
    }
  }
  return [...missing.values()].sort((a, b) => a.id - b.id);
}

/** `dimension/access` shows the members of each group that has a mapping there. The other groups are asked one by one. */
function memberSources(snapshot: Snapshot, wanted: readonly number[]): { dimensions: number[]; groups: number[] } {
  const [dimensions, groups]: [number[], number[]] = [[], []];
  for (const id of snapshot.members === "whole" ? new Set(wanted) : []) {
    const hasMapping = (dimension: number) =>
      holdingsOn(snapshot.live, dimension).get(holderKey({ kind: "group", id }))?.mapping;
    const shownOn = snapshot.directory.group.get(id)?.allAccess
      ? undefined
      : [...dimensions, ...snapshot.live.keys()].find(hasMapping);
    if (shownOn === undefined) groups.push(id);
    else if (!dimensions.includes(shownOn)) dimensions.push(shownOn);
  }
  return { dimensions, groups };
}

/**
 * Which of the names that one list lacks are proved to be deleted. A `complete` reply of `dimension/access` proves it
 * for all that it should show. Of the others only a sample is asked for by id, so the cost does not grow with their
 * number. The sample speaks for the rest of them only where no access is at stake.
 */
async function provedDeletedOf(
  reader: PortalReader,
  snapshot: Snapshot,
  names: Missing[],
  complete: ReadonlySet<number>,
): Promise<Set<Missing>> {
  const known = names[0] && listedName(snapshot, names[0].subject);
  // If a list is empty, `dimension/access` may have lost the same names.
  const isProved = ({ subject, shownOn }: Missing): boolean =>
    known !== undefined && subject !== "dimension" && shownOn !== undefined && complete.has(shownOn);
  const open = names.filter((name) => !isProved(name));
  const proved = names.filter(isProved);
  if (known && open.length > 0 && (await findById(reader, known)) !== "found") return new Set(proved);

  // A list that was cut off lacks its highest ids, so the last name is always among those asked for.
  const sample = evenlySpread(
    open.filter(({ dormant }) => !dormant),
    MOST_ASKED,
  );
  const asked = [...new Set([...sample, ...names.slice(-1)])];
  const answers = await Promise.all(asked.map((name) => findById(reader, name)));
  const found = asked.find((_, at) => answers[at] === "found");
  if (found) throw shortList(LIST_OF[found.subject], [`the id ${found.id}`], `GET ${byIdPath(found)}`);
  if (!known || answers.includes("unclear")) return new Set(proved);
  return new Set([...proved, ...asked, ...open.filter(({ shownOn }) => shownOn === undefined)]);
}

/** A name that is known to exist, with which to try a route. */
function listedName(snapshot: Snapshot, subject: NameId["subject"]): NameId | undefined {
  const { directory } = snapshot;
  for (const dimension of subject === "value" ? knownDimensions(snapshot) : [0]) {
    const [entry] = (subject === "value" ? directory.values(dimension) : directory[subject]).all();
    if (entry) return { subject, id: entry.id, dimension };
  }
  return undefined;
}

function evenlySpread<T>(items: T[], most: number): T[] {
  const step = Math.ceil(items.length / most);
  return items.filter((_, at) => (items.length - 1 - at) % step === 0);
}
