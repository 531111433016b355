import type { Access } from "../model/access.js";
import { attribute, type ExplainedPiece } from "../model/attribute.js";
import { groupBy, memoize } from "../model/collections.js";
import { type DesiredState, type Grant, originOf } from "../model/desired-state.js";
import { holderOf, listsEveryValue } from "../model/directory.js";
import type { Holder, HolderKey } from "../model/holder.js";
import { accessOf, holdingsOn } from "../model/live-state.js";
import { byName, type Named } from "../model/named.js";
import { managementUnder } from "../model/ownership.js";
import type { AccessItem } from "../model/people.js";
import type { DeclaredItem } from "../model/route.js";
import type { Snapshot } from "../model/snapshot.js";

export interface HolderAccess {
  holder: Holder;
  access: Access;
  items: DeclaredItem[];
}

/** Finds a holder's access on a dimension, split by what declares it. Null for one that has none. */
export function holderAccessOn(
  { live, directory }: Snapshot,
  desired: DesiredState | null,
  dimension: number,
): (key: HolderKey) => HolderAccess | null {
  const catalog = directory.values(dimension);
  // A row can outlive its value, and then gives nothing.
  const isWhole = listsEveryValue(directory, dimension);
  const wanted = desired?.find((each) => each.dimension.id === dimension);
  const management = wanted && managementUnder(wanted.ownership);
  const origin = memoize((grant: Grant) => originOf(grant));
  return memoize((key: HolderKey) => {
    const holding = holdingsOn(live, dimension).get(key);
    if (!holding?.mapping) return null;
    const rows = isWhole ? holding.rows.filter(({ value }) => catalog.get(value)) : holding.rows;
    const access = accessOf({ mapping: holding.mapping, rows }) as Access;
    const holder = holderOf(directory, holding);
    const otherwise = desired && (management?.(holder) === "managed" ? "undeclared" : "unmanaged");
    const grants = wanted?.holders.get(key)?.grants ?? [];
    const items = split(access, grants, catalog.named).map(
      ({ what, values, status, grants: behind }): DeclaredItem => ({
        what,
        values,
        status: status === "undeclared" ? otherwise : status,
        origins: behind.map(origin),
      }),
    );
    return { holder, access, items };
  });
}

/** The pieces of an access, with the values that the same grants explain kept together. */
function split(access: Access, grants: Grant[], valueName: (id: number) => Named): (AccessItem & ExplainedPiece)[] {
  const { scope, edit, value } = attribute(access, grants);
  const places = new Map(grants.map((grant, at) => [grant, at]));
  const alike = groupBy(Array.from(access.values, valueName).sort(byName), ({ id }) =>
    String(value(id).grants.map((grant) => places.get(grant))),
  );
  const items = Array.from(alike.values(), (values): AccessItem & ExplainedPiece => ({
    what: "values",
    values,
    ...value((values[0] as Named).id),
  }));
  if (access.scope !== "specific") items.push({ what: access.scope, values: [], ...scope });
  if (access.edit) items.push({ what: "edit", values: [], ...edit });
  return items;
}
