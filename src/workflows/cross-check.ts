import { Catalog, type Entry } from "../model/catalog.js";
import { memoize } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import type { HolderKind } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import { label } from "../model/named.js";
import { type PortalReader, Refusal } from "../portal/reader.js";
import type { AccessList } from "../portal/wire-access.js";
import type { Survey } from "./survey.js";

export interface CrossCheck {
  /** With the names that `dimension/access` gave. Good for labels only: a partial list cannot show an ambiguity. */
  directory: Directory;
  accessLists: ReadonlyMap<number, AccessList>;
}

/**
 * Only an Admin may list users. Anyone else may get mapping lists that silently leave out the dimensions they cannot
 * edit, and that must not pass for "nobody has access". So for them each dimension's `dimension/access` is read too.
 */
export async function crossCheck(reader: PortalReader, survey: Survey, ids: readonly number[]): Promise<CrossCheck> {
  const { directory, live } = survey;
  const accessLists = new Map<number, AccessList>();
  if (directory.user.refusal === null && directory.group.refusal === null) return { directory, accessLists };
  const replies = await Promise.all(ids.map(async (id) => [id, await reader.access(id)] as const));
  for (const [id, list] of replies) {
    if (holdingsOn(live, id).size === 0) checkEmpty(label(directory.dimension.named(id)), list);
    if (!(list instanceof Refusal)) accessLists.set(id, list);
  }
  return { directory: labelled(directory, accessLists), accessLists };
}

function checkEmpty(dimension: string, list: AccessList | Refusal): void {
  if (list instanceof Refusal) {
    throw failure("portal-refused", `This account cannot read who has access to ${dimension}`, list.reason);
  }
  if (list.mappings.length > 0) {
    const hint = "Use an Admin's credentials, or those of a Power User who can edit the dimension.";
    throw failure("bad-reply", `The mapping lists show no grant on ${dimension}, but dimension/access does`, hint);
  }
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
