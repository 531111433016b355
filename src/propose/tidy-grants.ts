/** The grants that `tidy` takes holders out of: ended ones, those of disabled users, and those that repeat a table. */

import type { GrantRewrite } from "../edit/rewrite-grants.js";
import { isNothing, NO_VALUES, sameAccess, surplus } from "../model/access.js";
import { attribute, piecesOf } from "../model/attribute.js";
import { type DesiredDimension, type DesiredHolder, desiredAccess, type Grant } from "../model/desired-state.js";
import { holderOf } from "../model/directory.js";
import { noteAt, type TidyResult } from "../model/edit-result.js";
import { holderKey, holderLabel } from "../model/holder.js";
import { accessOf, dormantRows, storedFor } from "../model/live-state.js";
import { label } from "../model/named.js";
import { isInTable, type Place } from "../model/place.js";
import type { Snapshot } from "../model/snapshot.js";
import { counted, dayOf, shortTime } from "../model/words.js";
import { repeatsOf } from "../resolve/repeats.js";
import type { ExpectedChange } from "./proposal.js";

export interface TidiedGrants extends Pick<TidyResult, "edits" | "left"> {
  rewrites: GrantRewrite[];
  expected: ExpectedChange[];
}

interface Tidying {
  snapshot: Snapshot;
  disabled: boolean;
  repeats: boolean;
  /** The grants with a value whose id is not known. */
  unsure: ReadonlySet<Place>;
}

export function tidyGrants(desired: DesiredDimension, tidying: Tidying): TidiedGrants {
  const { snapshot } = tidying;
  const result: TidiedGrants = { rewrites: [], expected: [], edits: [], left: [] };
  const dimension = desired.dimension.id;
  const who = (holder: GrantRewrite["holder"]): string =>
    `${holderLabel(holderOf(snapshot.directory, holder))} on ${label(desired.dimension)}`;
  const drop = (holder: DesiredHolder, grant: Grant, kind: "expired" | "disabled", what: string): void => {
    if (isInTable(grant.place)) {
      result.left.push(noteAt("table-row", grant.place, `Delete this row: it is ${what}.`));
      return;
    }
    result.rewrites.push({ holder, grant, access: null, terms: null });
    result.edits.push(noteAt(kind, grant.place, `Removed ${what}`));
  };

  for (const holder of desired.holders.values()) {
    const disabled = tidying.disabled && isDisabled(holder, snapshot);
    if (disabled) result.expected.push({ dimension, holder, may: "lose" });
    // Under `listed`, a holder that no grant names keeps its access.
    const mustExpire =
      desired.ownership.manage === "listed" && storedFor(snapshot.live, { holder, ...desired }).mapping;
    for (const grant of holder.grants) {
      if (grant.expired && hasEnded(grant, holder, desired, tidying)) {
        drop(holder, grant, "expired", `the expired grant to ${who(holder)}`);
      } else if (disabled && mustExpire && !grant.expired && isInTable(grant.place)) {
        const end = `End this row with a date: it is the grant to the disabled ${who(holder)}.`;
        result.left.push(noteAt("table-row", grant.place, `${end} Under manage: listed, deleting it revokes nothing.`));
      } else if (disabled && !mustExpire) {
        drop(holder, grant, "disabled", `the grant to the disabled ${who(holder)}`);
      } else if (grant.expired) {
        const message = `The grant to ${who(holder)} has expired. It stays until an apply has taken the access away.`;
        result.left.push(noteAt("kept", grant.place, message));
      } else if (disabled) {
        const today = dayOf(snapshot.time);
        result.rewrites.push({ holder, grant, access: grant, terms: { reason: null, expires: today } });
        result.edits.push(noteAt("disabled", grant.place, `Ended the grant to the disabled ${who(holder)}`));
      }
    }
  }

  for (const { holder, grant, values, whole, ends } of tidying.repeats ? repeatsOf([desired]) : []) {
    if (grant.patterns?.size || (tidying.disabled && isDisabled(holder, snapshot))) continue;
    if (whole && tidying.unsure.has(grant.place)) continue;
    const repeated = new Set(values);
    const kept = grant.scope === "specific" ? new Set([...grant.values].filter((id) => !repeated.has(id))) : NO_VALUES;
    result.rewrites.push({ holder, grant, access: whole ? null : { ...grant, values: kept }, terms: null });
    // The access now ends with the table's row.
    if (ends !== null)
      result.expected.push({
        dimension,
        holder,
        may: "lose",
        granted: desiredAccess(desired.holders.get(holderKey(holder))?.grants ?? []),
      });
    const what = whole ? "the grant to" : `${counted(values.length, "value")} of`;
    const end = ends === null ? "" : `, in a row that ends at ${shortTime(ends)}`;
    result.edits.push(
      noteAt("repeated", grant.place, `Removed ${what} ${who(holder)}, which a table grants too${end}`),
    );
  }
  return result;
}

function isDisabled({ kind, id }: GrantRewrite["holder"], { directory }: Snapshot): boolean {
  return kind === "user" && directory.user.get(id)?.disabled === true;
}

/**
 * Whether the holder has nothing left that only this expired grant gave. Until then `apply --expired-only` needs the
 * grant, and `adopt` must know not to take the access in.
 */
function hasEnded(
  grant: Grant,
  holder: DesiredHolder,
  desired: DesiredDimension,
  { snapshot, unsure }: Tidying,
): boolean {
  if (desired.gone.holders.has(holderKey(holder))) return true;
  const stored = storedFor(snapshot.live, { holder, ...desired });
  const [live, granted] = [accessOf(stored), desiredAccess(holder.grants)];
  if (!granted && desired.ownership.manage === "listed")
    return sameAccess(live, null) && dormantRows(stored).length === 0;
  const extra = surplus(live, granted);
  if (unsure.has(grant.place)) return isNothing(extra);
  return !piecesOf(attribute(live, holder.grants), extra).some(({ grants }) => grants.includes(grant));
}
