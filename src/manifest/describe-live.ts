import type { Access } from "../model/access.js";
import type { Catalog } from "../model/catalog.js";
import { ascending, groupBy } from "../model/collections.js";
import { type Directory, holderOf } from "../model/directory.js";
import { byHolder, type Holder, type HolderKind } from "../model/holder.js";
import { accessOf, type Holdings } from "../model/live-state.js";
import { byName } from "../model/named.js";
import type { WrittenDimension, WrittenGrant, WrittenReference } from "./write-manifest.js";

const SCOPE_ORDER = ["all", "inherited", "specific"];

interface Held {
  holder: Holder;
  access: Access;
}

/** A dimension's live access as a person would write it: holders with the same access share a grant. */
export function describeLive(id: number, holdings: Holdings, directory: Directory): WrittenDimension {
  const entry = directory.dimension.get(id);
  const ignoreUsers = entry?.userMap === true;
  const held = [...holdings.values()].flatMap((holding): Held[] => {
    const access = ignoreUsers && holding.kind === "user" ? null : accessOf(holding);
    return access ? [{ holder: holderOf(directory, holding), access }] : [];
  });
  held.sort(
    (a, b) => SCOPE_ORDER.indexOf(a.access.scope) - SCOPE_ORDER.indexOf(b.access.scope) || byHolder(a.holder, b.holder),
  );
  const alike = groupBy(held, ({ access }) => `${access.scope} ${access.edit} ${[...access.values].sort(ascending)}`);
  return {
    name: entry?.name.trim() ? entry.name : null,
    id: isUnique(directory.dimension, "name", entry?.name) ? null : id,
    ignoreUsers,
    grants: [...alike.values()].flatMap((same) => grantOf(same, directory, directory.values(id))),
  };
}

function grantOf(same: Held[], directory: Directory, values: Catalog): WrittenGrant[] {
  const holders = (kind: HolderKind): WrittenReference[] =>
    same.filter(({ holder }) => holder.kind === kind).map(({ holder }) => referenceTo(directory[kind], holder.id));
  return same.slice(0, 1).map(({ access }) => ({
    groups: holders("group"),
    users: holders("user"),
    scope: access.scope,
    values: Array.from(access.values, values.named)
      .sort(byName)
      .map(({ id }) => referenceTo(values, id)),
    edit: access.edit,
  }));
}

/** The plainest form that can mean nothing else. */
function referenceTo(catalog: Catalog, id: number): WrittenReference {
  const { name, key } = catalog.get(id) ?? {};
  if (isUnique(catalog, "name", name)) return name;
  return isUnique(catalog, "key", key) ? { key } : { id };
}

function isUnique(catalog: Catalog, field: "name" | "key", text: string | undefined): text is string {
  return text !== undefined && text.trim() !== "" && catalog.find(field, text).length === 1;
}
