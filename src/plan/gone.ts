/** The portal may keep the rows of a value or a holder that is deleted. They give nobody anything. */

import { sameAccess } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import type { DesiredDimension } from "../model/desired-state.js";
import { type Directory, isHolderGone, isUnconfirmed, isValueGone } from "../model/directory.js";
import type { GoneRows } from "../model/drift.js";
import { holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import { type Change, type Gone, isEmptyMapping, plainAccess } from "../model/plan.js";

/** What is gone among the rows that a change deletes. */
export function goneIn(change: Change, directory: Directory, locked?: DesiredDimension["gone"]): Gone | null {
  const { dimension, holder, stored, after } = change;
  const kept = new Set(after?.values.map(({ id }) => id));
  const values = stored.rows
    .filter(({ value }) => !kept.has(value) && isValueGone(directory, dimension.id, value))
    .map(({ value }) => ({ id: value, name: locked?.values.get(value) ?? null }));
  const name = locked?.holders.get(holderKey(holder)) ?? null;
  const deleted = !after && isHolderGone(directory, holder) ? { id: holder.id, name } : null;
  return deleted || values.length > 0 ? { holder: deleted, values } : null;
}

/** A change as people should read it: without what is gone. Null where that is all of it. */
export function withoutGone(change: Change): Change | null {
  if (!change.gone) return change;
  if (change.gone.holder) return null;
  const ids = new Set(change.gone.values.map(({ id }) => id));
  const present = (values: Named[]): Named[] => values.filter(({ id }) => !ids.has(id));
  const before = change.before && { ...change.before, values: present(change.before.values) };
  const dormant = present(change.dormant);
  const emptied = !change.after && isEmptyMapping(before);
  const same = emptied || sameAccess(plainAccess(before), plainAccess(change.after));
  return same && dormant.length === 0 ? null : { ...change, before, removed: present(change.removed), dormant };
}

/** The change with only those names marked as gone whose deletion the portal has confirmed. */
export function confirmedGoneOnly(change: Change, directory: Directory): Change {
  const { gone, holder } = change;
  if (!gone) return change;
  const values = gone.values.filter(({ id }) => !isUnconfirmed(directory, "value", id));
  return { ...change, gone: { holder: isUnconfirmed(directory, holder.kind, holder.id) ? null : gone.holder, values } };
}

/** One entry for each deleted value and holder whose rows some changes delete. */
export function goneRows(changes: readonly Change[]): GoneRows[] {
  const found = new Map<string, GoneRows>();
  for (const { dimension, holder, before, gone } of changes) {
    const note = (kind: GoneRows["kind"], deleted: Named): GoneRows =>
      entryOf(found, `${dimension.id} ${kind} ${deleted.id}`, () => {
        return { dimension, kind, deleted, holders: [], access: kind === "value" ? null : before };
      });
    if (gone?.holder) note(holder.kind, gone.holder);
    else for (const value of gone?.values ?? []) note("value", value).holders.push(holder);
  }
  return [...found.values()];
}
