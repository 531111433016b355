/**
 * The names that neither the portal nor the lock explains. `tidy` cannot know what became of them, and only suggests.
 */

import type { NameEdit } from "../edit/name-edits.js";
import { isNothing, sameAccess, surplus } from "../model/access.js";
import type { Code } from "../model/codes.js";
import { memoize } from "../model/collections.js";
import { type DesiredDimension, desiredAccess } from "../model/desired-state.js";
import { type EditNote, noteAt, type TidyResult } from "../model/edit-result.js";
import { holderKey } from "../model/holder.js";
import { accessOf, holdingsOn, storedFor } from "../model/live-state.js";
import { label } from "../model/named.js";
import { isInTable } from "../model/place.js";
import type { Snapshot } from "../model/snapshot.js";
import { firstFew, quoted } from "../model/words.js";
import { explainFault, PORTAL } from "../resolve/match-messages.js";
import { meantId, type NameStates } from "../resolve/name-states.js";
import type { NameUse } from "../resolve/name-uses.js";
import type { Workspace } from "../resolve/workspace.js";
import { grantOf, statesOf } from "./proposal.js";
import { spoken } from "./spelling.js";

export interface UnknownNames extends Pick<TidyResult, "edits" | "left"> {
  changes: NameEdit[];
  /** What is behind each of `left`. */
  faults: { use: NameUse; code: Code; note: EditNote }[];
}

/** The search for candidates goes through the whole portal for each name. */
const MOST_WITH_CANDIDATES = 100;

/**
 * `drop` takes them out of the grants, for an import that writes the live access anew. Not out of a grant that expires,
 * if the name may live on as another: that access would become permanent.
 */
export function unknownNames(uses: readonly NameUse[], read: Workspace, drop: boolean): UnknownNames {
  const { snapshot } = read;
  const states = statesOf(read);
  const result: UnknownNames = { changes: [], edits: [], left: [], faults: [] };
  const inUse = idsInUse(snapshot);
  for (const use of uses) {
    const { subject, dimension, reference, state, owner, role } = use;
    if (state.state !== "unresolved") continue;
    // A holder under `unknown: wait` is expected to have no account yet.
    if (grantOf(owner)?.waits && subject !== "value") continue;
    const listed = "entry" in owner ? meantId(states.of("dimension", owner.entry.reference)) : null;
    const { id, name, key, email } = reference;
    const catalog = states.catalog(subject, dimension);
    const bareId = [name, key, email].every((text) => text === undefined);
    // An import writes the ids of deleted values and holders that still have rows, and those can go.
    const deleted = role === "grants" && !isInTable(reference) && bareId && states.isWhole(subject, catalog);
    // Otherwise an id counts as it does in a plan: where rows use it, or the list is refused.
    const counts = id !== undefined && (state.fault.fault === "refused" || inUse(listed ?? id).has(`${subject}:${id}`));
    if (counts && !deleted) continue;
    const desired = read.desired.find((each) => each.dimension.id === listed);
    const suggestion = (): string => (desired ? candidates(use, desired, snapshot, states) : "");
    const droppable =
      drop && state.fault.fault !== "refused" && !use.under && (grantOf(owner)?.expires === null || !suggestion());
    if (deleted || (role === "grants" && !isInTable(reference) && droppable)) {
      result.changes.push({ ...use, becomes: [] });
      result.edits.push(
        noteAt("gone", reference, `Removed the ${subject} ${quoted(spoken(reference))}, which is gone`),
      );
      continue;
    }
    const whose = dimension === null ? PORTAL : label(snapshot.directory.dimension.named(dimension));
    const { code, message, hint } = explainFault({ subject, owner: whose, catalog, criteria: reference }, state.fault);
    const advice = result.left.length < MOST_WITH_CANDIDATES ? [hint(), suggestion()] : [];
    const note = noteAt("unknown", reference, [`${message}.`, ...advice].filter(Boolean).join(" "));
    result.left.push(note);
    result.faults.push({ use, code, note });
  }
  return result;
}

function idsInUse({ live }: Snapshot): (dimension: number) => Set<string> {
  return memoize((dimension) => {
    const ids = new Set(live.has(dimension) ? [`dimension:${dimension}`] : []);
    for (const [key, { rows }] of holdingsOn(live, dimension)) {
      ids.add(key);
      for (const { value } of rows) ids.add(`value:${value}`);
    }
    return ids;
  });
}

/** After a rename, the portal still has the access, and no grant explains it. */
function candidates(
  { subject, owner, role }: NameUse,
  desired: DesiredDimension,
  snapshot: Snapshot,
  states: NameStates,
): string {
  const grant = role === "grants" ? grantOf(owner) : undefined;
  if (!grant || subject === "dimension") return "";
  const { dimension, holders } = desired;
  let ids: number[];
  if (subject === "value") {
    const [first = [], ...others] = [...holders.values()]
      .filter(({ grants }) => grants.some(({ place }) => place === grant.place))
      .map(
        (holder) =>
          surplus(accessOf(storedFor(snapshot.live, { dimension, holder })), desiredAccess(holder.grants)).values,
      );
    ids = first.filter((id) => others.every((values) => values.includes(id)));
  } else {
    const values = new Set(grant.values.flatMap((value) => meantId(states.of("value", value, dimension.id)) ?? []));
    const granted = { scope: grant.scope, edit: grant.edit, values };
    const fits = [...holdingsOn(snapshot.live, dimension.id).values()].filter((holding) => {
      return (
        holding.kind === subject &&
        !holders.get(holderKey(holding))?.grants.length &&
        isNothing(surplus(granted, accessOf(holding)))
      );
    });
    const exact = fits.filter((holding) => sameAccess(granted, accessOf(holding)));
    ids = (exact.length > 0 ? exact : fits).map(({ id }) => id);
  }
  const names = ids.flatMap((id) => states.catalog(subject, dimension.id).get(id)?.name ?? []);
  return names.length > 0 ? `By the access that is live, it may now be ${firstFew(names, 3, quoted)}.` : "";
}
