import type { Access } from "../model/access.js";
import type { Catalog } from "../model/catalog.js";
import { ascending, groupBy } from "../model/collections.js";
import { type Directory, holderOf } from "../model/directory.js";
import { byHolder, type Holder, type HolderKind } from "../model/holder.js";
import { accessOf, type Holdings } from "../model/live-state.js";
import { byName } from "../model/named.js";
import { clipped } from "../model/words.js";
import { escaped, type WrittenDimension, type WrittenGrant, type WrittenReference } from "./write-manifest.js";

interface Held {
  holder: Holder;
  access: Access;
}

/** A dimension's live access as a person would write it: a grant for each group, then users who share theirs. */
export function describeLive(id: number, holdings: Holdings, directory: Directory): WrittenDimension {
  const entry = directory.dimension.get(id);
  const ignoreUsers = entry?.userMap === true;
  const held = [...holdings.values()].flatMap((holding): Held[] => {
    const access = ignoreUsers && holding.kind === "user" ? null : accessOf(holding);
    return access ? [{ holder: holderOf(directory, holding), access }] : [];
  });
  held.sort((a, b) => byHolder(a.holder, b.holder));
  const alike = groupBy(held, ({ holder, access }) => (holder.kind === "group" ? holder.id : accessKey(access)));
  return {
    name: entry?.name.trim() ? entry.name : null,
    id: isUnique(directory.dimension, "name", entry?.name) ? null : id,
    ignoreUsers,
    grants: [...alike.values()].flatMap((same) => grantOf(same, directory, id)),
  };
}

/** The same text for the same access. */
export function accessKey(access: Access | null): string {
  return access ? `${access.scope} ${access.edit} ${[...access.values].sort(ascending)}` : "none";
}

function grantOf(same: Held[], directory: Directory, dimension: number): WrittenGrant[] {
  const holders = (kind: HolderKind): WrittenReference[] =>
    same.filter(({ holder }) => holder.kind === kind).map(({ holder }) => referenceTo(directory[kind], holder.id));
  return same.slice(0, 1).map(({ access }) => ({
    groups: holders("group"),
    users: holders("user"),
    scope: access.scope,
    values: valueReferences(directory, dimension, access.values),
    edit: access.edit,
  }));
}

/** In the order of their names. */
export function valueReferences(directory: Directory, dimension: number, ids: Iterable<number>): WrittenReference[] {
  const values = directory.values(dimension);
  return Array.from(ids, values.named)
    .sort(byName)
    .map(({ id }) => referenceTo(values, id));
}

/** The plainest form that can mean nothing else. */
export function referenceTo(catalog: Catalog, id: number): WrittenReference {
  const { name, key } = catalog.get(id) ?? {};
  if (isUnique(catalog, "name", name)) return name;
  return isUnique(catalog, "key", key) ? { key } : { id, cause: whyById(catalog, id) };
}

function whyById(catalog: Catalog, id: number): string {
  const name = catalog.get(id)?.name;
  if (name?.trim()) return `one of several named ${escaped(clipped(name, 60))}`;
  if (name !== undefined) return "its name is blank";
  return catalog.refusal === null
    ? "not in the portal's list: deleted, or hidden from this account"
    : "the portal refuses the list of names";
}

export function isUnique(catalog: Catalog, field: "name" | "key", text: string | undefined): text is string {
  return text !== undefined && text.trim() !== "" && catalog.find(field, text).length === 1;
}
