/** Whether following a rename would give someone access that they do not have today. */

import { isNothing, type Surplus, surplus } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import { desiredAccess, type Grant } from "../model/desired-state.js";
import { type HolderId, holderKey } from "../model/holder.js";
import { accessOf, storedFor } from "../model/live-state.js";
import type { Place } from "../model/place.js";
import { plainAccess } from "../model/plan.js";
import { doubtOf, isDisputed } from "../resolve/lock-messages.js";
import { meantId, type NameStates } from "../resolve/name-states.js";
import type { NameUse } from "../resolve/name-uses.js";
import type { Workspace } from "../resolve/workspace.js";

/** The part of an active grant that one of its holders does not have. */
export interface Lack extends Surplus {
  holder: HolderId;
  grant: Grant;
}

export function lacksOf({ desired, snapshot }: Workspace): Map<Place, Lack[]> {
  const lacks = new Map<Place, Lack[]>();
  for (const { dimension, holders } of desired) {
    for (const holder of holders.values()) {
      const live = accessOf(storedFor(snapshot.live, { dimension, holder }));
      for (const grant of holder.grants.filter(({ expired }) => !expired)) {
        const lack = surplus(grant, live);
        // A mapping with no values shows nobody anything.
        if (!isNothing({ ...lack, scope: lack.scope === "specific" ? null : lack.scope }))
          entryOf(lacks, grant.place, () => []).push({ ...lack, holder, grant });
      }
    }
  }
  return lacks;
}

/** Whether someone would gain by this use, once the name means its locked id. */
export function wouldGive({ owner, role, subject, state, under }: NameUse, lacks: ReadonlyMap<Place, Lack[]>): boolean {
  const id = meantId(state) ?? Number.NaN;
  const byPattern = ({ values, grant }: Lack): boolean => values.some((value) => grant.patterns?.has(value));
  if (role === "hierarchy") return [...lacks.values()].some((each) => each.some(byPattern));
  if (!("entry" in owner)) return false;
  if (role === "lists") return owner.entry.grants.some(({ place }) => lacks.has(place));
  const own = role === "grants" && owner.grant ? (lacks.get(owner.grant.place) ?? []) : [];
  if (under) return own.some(byPattern);
  return own.some(({ holder, values }) =>
    subject === "value" ? values.includes(id) : holder.kind === subject && holder.id === id,
  );
}

/** Whether a grant that stands elsewhere waits for a name, as one that would inherit what only the lock keeps. */
export function holdsGrantBack({ desired }: Workspace, states: NameStates): (use: NameUse) => boolean {
  const reasons = new Set<string | undefined>();
  for (const { withheld, holders } of desired) {
    for (const { what, holder, access, reason } of withheld) {
      if (what !== "grant" || !holder || !access) continue;
      const granted = desiredAccess(holders.get(holderKey(holder))?.grants ?? []);
      // What a newcomer is denied is granted to someone else.
      if (isNothing(surplus(plainAccess(access), granted))) reasons.add(reason);
    }
  }
  return ({ subject, reference, state, dimension }) =>
    isDisputed(state) && reasons.has(doubtOf(subject, reference, state, states.catalog(subject, dimension))?.reason);
}
