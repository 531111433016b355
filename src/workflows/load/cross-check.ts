import { Catalog, type Entry } from "../../model/catalog.js";
import { memoize } from "../../model/collections.js";
import { failure } from "../../model/diagnostic.js";
import type { Directory } from "../../model/directory.js";
import type { HolderKind } from "../../model/holder.js";
import { holdingsOn } from "../../model/live-state.js";
import { Membership } from "../../model/membership.js";
import { label } from "../../model/named.js";
import { hasRowsOf, type Snapshot } from "../../model/snapshot.js";
import type { MalformedRows } from "../../portal/malformed-rows.js";
import { orThrow, type PortalReader, Refusal } from "../../portal/reader.js";
import { type AccessList, grantKey, grantsNotIn } from "../../portal/wire-access.js";
import { readLists } from "./read-lists.js";

/**
 * Only an Admin may list users. Anyone else may get mapping lists that silently leave out the dimensions they cannot
 * edit, and that must not pass for "nobody has access". So for them each dimension's `dimension/access` is read too.
 * The snapshot gains the names and the members that it gives.
 */
export async function crossCheck(reader: PortalReader, snapshot: Snapshot, ids: readonly number[]): Promise<Snapshot> {
  const { directory, live, rowsRead } = snapshot;
  if (directory.user.refusal === null && directory.group.refusal === null) return snapshot;
  const accessLists = new Map<number, AccessList>();
  const fresh = new Map(live);
  const check = async (id: number): Promise<void> => {
    const name = label(directory.dimension.named(id));
    const list = await reader.access(id);
    if (list instanceof Refusal) {
      if (holdingsOn(live, id).size > 0) return;
      throw failure("portal-refused", `This account cannot read who has access to ${name}`, list.reason);
    }
    accessLists.set(id, list);
    const lacking = grantsNotIn(holdingsOn(live, id), list).map(grantKey);
    if (lacking.length === 0) return;
    // A grant made between the two reads is in one and not in the other too, so both are read once more.
    const again = holdingsOn(orThrow(await reader.rows(id)), id);
    fresh.set(id, again);
    const still = new Set(grantsNotIn(again, orThrow(await reader.access(id))).map(grantKey));
    if (!lacking.some((grant) => still.has(grant))) return;
    const hint = "Use an Admin's credentials, and run dimsync doctor.";
    throw failure("bad-reply", `The mapping lists lack grants on ${name} that dimension/access shows`, hint);
  };
  await Promise.all(ids.map(check));
  return {
    ...snapshot,
    live: fresh,
    directory: labelled(directory, accessLists),
    rowsRead: rowsRead && new Set([...rowsRead, ...ids]),
    membership: snapshot.members === "whole" ? snapshot.membership : membersIn([...accessLists.values()]),
  };
}

/** Every dimension that this account may read, with who is in which group, from `dimension/access` if need be. */
export async function readAllowed(
  reader: PortalReader,
  more: (dimensions: Catalog) => number[],
  malformed: MalformedRows,
): Promise<Snapshot> {
  const access = memoize((id: number) => reader.access(id));
  const idsIn = (list: Catalog): number[] => [...new Set([...more(list), ...Array.from(list.all(), ({ id }) => id)])];
  const readable = async (ids: number[]): Promise<number[]> => {
    const lists = await Promise.all(ids.map(access));
    return ids.filter((_, at) => !(lists[at] instanceof Refusal));
  };
  const reading = readLists(reader, { needed: (list) => readable(idsIn(list)), malformed });
  const [read, members] = await Promise.all([reading, reader.membership()]);
  const isSound = (id: number): boolean => !malformed.errors.has(id);
  const listed = { ...read, live: new Map([...read.live].filter(([id]) => isSound(id))) };
  const all = [...new Set([...idsIn(listed.directory.dimension), ...listed.live.keys()])].filter(isSound);
  const open = await readable(all.filter((id) => !hasRowsOf(listed, id)));
  const ids = all.filter((id) => hasRowsOf(listed, id) || open.includes(id));
  const snapshot = await crossCheck(reader, listed, ids);
  if (!(members instanceof Refusal)) return { ...snapshot, membership: members, members: "whole" };
  const lists = await Promise.all(ids.map(async (id) => orThrow(await access(id))));
  return { ...snapshot, membership: membersIn(lists), members: "withheld" };
}

/** `dimension/access` names the groups through which each person has access today. */
function membersIn(lists: readonly AccessList[]): Membership {
  const people = lists.flatMap((list) => list.people);
  return new Membership(people.flatMap(({ user, groups }) => groups.map(({ id }) => ({ user: user.id, group: id }))));
}

function labelled(directory: Directory, lists: ReadonlyMap<number, AccessList>): Directory {
  const all = [...lists.values()];
  const people = all.flatMap((list) => list.people);
  const holders = (kind: HolderKind): Entry[] =>
    all.flatMap((list) => list.mappings.map(({ holder }) => holder)).filter((holder) => holder.kind === kind);
  return {
    ...directory,
    group: filled(directory.group, [...holders("group"), ...people.flatMap(({ groups }) => groups)]),
    user: filled(directory.user, [...holders("user"), ...people.map(({ user }) => ({ ...user, ordinary: true }))]),
    values: memoize((id: number) =>
      filled(directory.values(id), lists.get(id)?.values.map(({ value }) => value) ?? []),
    ),
  };
}

function filled<T extends Entry>(catalog: Catalog<T>, met: T[]): Catalog<T> {
  return new Catalog([...met, ...catalog.all()], catalog.refusal);
}
