import { Catalog, type Entry } from "../model/catalog.js";
import { memoize } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import type { HolderKind } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import { label } from "../model/named.js";
import { orThrow, type PortalReader, Refusal } from "../portal/reader.js";
import { type AccessList, grantsNotIn } from "../portal/wire-access.js";
import type { Survey } from "./survey.js";

export interface CrossCheck {
  /** With the names that `dimension/access` gave. They are only those in use, so they cannot rule out an ambiguity. */
  directory: Directory;
  accessLists: ReadonlyMap<number, AccessList>;
}

/**
 * Only an Admin may list users. Anyone else may get mapping lists that silently leave out the dimensions they cannot
 * edit, and that must not pass for "nobody has access". So for them each dimension's `dimension/access` is read too.
 */
export async function crossCheck(
  reader: PortalReader,
  { directory, live }: Pick<Survey, "directory" | "live">,
  ids: readonly number[],
): Promise<CrossCheck> {
  const accessLists = new Map<number, AccessList>();
  if (directory.user.refusal === null && directory.group.refusal === null) return { directory, accessLists };
  const check = async (id: number): Promise<void> => {
    const name = label(directory.dimension.named(id));
    const list = await reader.access(id);
    if (list instanceof Refusal) {
      if (holdingsOn(live, id).size > 0) return;
      throw failure("portal-refused", `This account cannot read who has access to ${name}`, list.reason);
    }
    accessLists.set(id, list);
    if (!(await isCut(reader, id, grantsNotIn(holdingsOn(live, id), list)))) return;
    const hint = "Use an Admin's credentials, and run dimsync doctor.";
    throw failure("bad-reply", `The mapping lists lack grants on ${name} that dimension/access shows`, hint);
  };
  await Promise.all(ids.map(check));
  return { directory: labelled(directory, accessLists), accessLists };
}

/** A grant made between the two reads is in one and not in the other too, so both are read once more. */
async function isCut(reader: PortalReader, id: number, lacking: string[]): Promise<boolean> {
  if (lacking.length === 0) return false;
  const again = holdingsOn(orThrow(await reader.rows(id)), id);
  const still = new Set(grantsNotIn(again, orThrow(await reader.access(id))));
  return lacking.some((grant) => still.has(grant));
}

function labelled(directory: Directory, lists: ReadonlyMap<number, AccessList>): Directory {
  const all = [...lists.values()];
  const people = all.flatMap((list) => list.people);
  const holders = (kind: HolderKind): Entry[] =>
    all.flatMap((list) => list.mappings.map(({ holder }) => holder)).filter((holder) => holder.kind === kind);
  return {
    dimension: directory.dimension,
    group: filled(directory.group, [...holders("group"), ...people.flatMap(({ groups }) => groups)]),
    user: filled(directory.user, [...holders("user"), ...people.map(({ user }) => user)]),
    values: memoize((id: number) =>
      filled(directory.values(id), lists.get(id)?.values.map(({ value }) => value) ?? []),
    ),
  };
}

function filled<T extends Entry>(catalog: Catalog<T>, met: T[]): Catalog<T> {
  return new Catalog([...met, ...catalog.all()], catalog.refusal);
}
