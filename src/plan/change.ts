import { type Access, type NamedAccess, sameAccess, surplus } from "../model/access.js";
import { type Holder, holderKey } from "../model/holder.js";
import { accessOf, dormantRows, type Stored } from "../model/live-state.js";
import { byPlainName, type Named } from "../model/named.js";
import { type Change, plainAccess } from "../model/plan.js";

export interface Target {
  dimension: Named;
  holder: Holder;
  stored: Stored;
  after: Access | null;
}

/** The change that takes a holder's rows to `after`, or null if they are there. It knows nothing of manifests. */
export function changeOf(
  { dimension, holder, stored, after }: Target,
  valueName: (id: number) => Named,
): Change | null {
  const before = accessOf(stored);
  const same = sameAccess(before, after);
  // A wanted row is kept to wake with the scope, except under `inherited`, where it would wake a wave too early.
  const wakes = before?.scope === "inherited" ? undefined : after?.values;
  const dormant = dormantRows(stored).filter((row) => !wakes?.has(row.value));
  if (same && dormant.length === 0) return null;

  const names = (ids: Iterable<number>): Named[] => Array.from(ids, valueName).sort(byPlainName);
  const named = (access: Access | null): NamedAccess | null =>
    access && { scope: access.scope, edit: access.edit, values: names(access.values) };
  return {
    action: same ? "clean" : !before ? "grant" : after ? "change" : "revoke",
    dimension,
    holder,
    before: named(before),
    after: named(after),
    added: names(surplus(after, before).values),
    removed: names(surplus(before, after).values),
    dormant: names(dormant.map((row) => row.value)),
    gap: false,
    expired: false,
    validUntil: null,
    origins: [],
    stored: { mapping: stored.mapping, rows: stored.rows.toSorted((a, b) => a.id - b.id) },
  };
}

/** The same for all changes of one holder on one dimension. */
export function changeKey({ dimension, holder }: Pick<Change, "dimension" | "holder">): string {
  return `${dimension.id} ${holderKey(holder)}`;
}

/** The names of the values that a change mentions. */
export function valueNames({ before, after, dormant }: Change): (id: number) => Named {
  const known = new Map([before?.values ?? [], after?.values ?? [], dormant].flat().map((value) => [value.id, value]));
  return (id) => known.get(id) ?? { id, name: null };
}

/** The same change, starting from other rows. */
export function rebased(change: Change, stored: Stored): Change | null {
  return changeOf({ ...change, stored, after: plainAccess(change.after) }, valueNames(change));
}
