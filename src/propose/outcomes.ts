import { afterChanges, compareOn, compareWithChanges, moves } from "../effective/compare-access.js";
import { type Access, sumAccess } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import { type DesiredDimension, type DesiredState, type Grant, targetOf } from "../model/desired-state.js";
import { holderOf } from "../model/directory.js";
import { type Holder, type HolderId, holderKey } from "../model/holder.js";
import { accessOf, holdingsOn, NOTHING_STORED } from "../model/live-state.js";
import { managementUnder } from "../model/ownership.js";
import type { Change } from "../model/plan.js";
import { Problems } from "../model/problems.js";
import type { Snapshot } from "../model/snapshot.js";
import { diff } from "../plan/diff.js";
import type { Workspace } from "../resolve/workspace.js";
import { desiredOn } from "./proposal.js";

/** What the manifests mean for each holder, today and later. */

/** It has `starts` only where that is still to come. */
export type DatedGrant = Grant & { starts?: number };

/** A holder's grants, with those that have expired and those that have not started. */
export function grantsTo(holder: HolderId, desired: DesiredDimension | undefined): readonly DatedGrant[] {
  const started = desired?.holders.get(holderKey(holder))?.grants ?? [];
  const upcoming = desired?.upcoming.filter((each) => each.holder.id === holder.id && each.holder.kind === holder.kind);
  return upcoming?.length ? [...started, ...upcoming.map(({ grant, starts }) => ({ ...grant, starts }))] : started;
}

/** Whether a grant runs for the whole of a period. An `until` of null is for good. */
export function runsDuring({ starts, expires }: DatedGrant, from: number, until: number | null): boolean {
  return (starts ?? from) <= from && (expires === null || (until !== null && expires > from && expires >= until));
}

/** What the grants add up to that run for the whole of a period. */
export function accessDuring(grants: readonly DatedGrant[], from: number, until: number | null): Access | null {
  return sumAccess(grants.filter((grant) => runsDuring(grant, from, until)));
}

/** Whether a run changes the holder's access on a dimension. */
export function isManaged(holder: Holder, desired: DesiredDimension | undefined): boolean {
  return desired !== undefined && managementUnder(desired.ownership)(holder) === "managed";
}

export function liveAccess({ snapshot }: Workspace, dimension: number, holder: HolderId): Access | null {
  return accessOf(holdingsOn(snapshot.live, dimension).get(holderKey(holder)) ?? NOTHING_STORED);
}

/** Access without the rows of deleted values. A mapping that shows nobody anything counts as none. */
export function visibleAccess({ snapshot }: Workspace, dimension: number, access: Access | null): Access | null {
  if (access?.scope !== "specific") return access;
  const known = snapshot.directory.values(dimension);
  const values = new Set([...access.values].filter((id) => known.get(id) || known.refusal !== null));
  return values.size > 0 || access.edit ? { ...access, values } : null;
}

/** What an apply would leave each holder with. One that no manifest manages keeps what it has. */
export function outcomesOn(workspace: Workspace, dimension: number): (holder: HolderId) => Access | null {
  const desired = desiredOn(workspace, dimension);
  const management = desired && managementUnder(desired.ownership);
  return (holder) => {
    const wanted = desired?.holders.get(holderKey(holder));
    const managed = management?.(holderOf(workspace.snapshot.directory, holder)) === "managed";
    const outcome = managed ? (wanted ? targetOf(wanted) : null) : liveAccess(workspace, dimension, holder);
    return visibleAccess(workspace, dimension, outcome);
  };
}

/** The changes that an apply would make to a portal. */
export function changesTo(desired: DesiredState, { live, directory }: Snapshot): Change[] {
  return diff(desired, live, directory, new Problems()).changes;
}

const APPLIED = new WeakMap<object, Snapshot>();

/** The portal as an apply of the manifests would leave it. */
export function asApplied(workspace: { desired: DesiredState; snapshot: Snapshot }): Snapshot {
  const { desired, snapshot } = workspace;
  return entryOf(APPLIED, workspace, () => afterChanges(snapshot, changesTo(desired, snapshot)));
}

/** The people who see or may edit anything else after some changes, or of whom that cannot be ruled out. */
export function peopleAffected(snapshot: Snapshot, changes: readonly Change[]): Set<number> {
  const comparison = compareWithChanges(snapshot, changes);
  const differs = (users: readonly [number, ...number[]]): boolean =>
    comparison.dimensions.some((dimension) => {
      const { gained, lost, edit } = compareOn(comparison, users, dimension);
      return moves(gained) || moves(lost) || edit !== null;
    });
  return new Set(comparison.people.filter(differs).flat());
}
