/**
 * A rollback gives back what a run took, and what that amounts to depends on the holder's other grants and on who is
 * in it. Both can change after the run, so its journal records them for everyone who lost something.
 */

import { type Scope, surplus } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import { holderOf, isHolderGone } from "../model/directory.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { type Holder, type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import { accessOf, type Holding, holdingsOn, storedFor } from "../model/live-state.js";
import { Membership } from "../model/membership.js";
import { type Change, givesSomething, type ManagedDimension, takesSomething } from "../model/plan.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { changeKey } from "./change.js";
import { managedHoldings, summarize } from "./managed.js";

export interface AccessBefore {
  /** The dimensions whose rows were read. Null: all of them. */
  dimensions: number[] | null;
  /** Every group of those people, as pairs of a user and a group. Null where the portal did not tell. */
  members: [user: number, group: number][] | null;
  /** The access of those people and groups. Without `members`, that of every holder. */
  grants: (HolderId & { dimension: number; scope: Scope; edit: boolean; values: number[] })[];
}

export function accessBefore(changes: readonly Change[], snapshot: Snapshot): AccessBefore {
  const { live, membership, rowsRead } = snapshot;
  const losing = changes.filter(takesSomething).map(({ holder }) => holder);
  const people = [...new Set(losing.flatMap((holder) => [...membership.peopleIn(holder)]))];
  const keys = new Set([...losing, ...people.flatMap((user) => membership.holdersOf(user))].map(holderKey));
  const isWhole = snapshot.members === "whole";
  const grants = [...live].flatMap(([dimension, holdings]) =>
    [...holdings].flatMap(([key, { kind, id, mapping, rows }]) => {
      if (!mapping || (isWhole && !keys.has(key))) return [];
      const values = mapping.scope === "specific" ? rows.map(({ value }) => value) : [];
      return { dimension, kind, id, scope: mapping.scope, edit: mapping.edit, values };
    }),
  );
  const members = people.flatMap((user) => Array.from(membership.groupsOf(user), (id): [number, number] => [user, id]));
  return { dimensions: rowsRead && [...rowsRead], members: isWhole ? members : null, grants };
}

interface Run {
  changes: readonly Change[];
  dimensions: readonly ManagedDimension[];
  accessBefore?: AccessBefore | undefined;
}

/** The portal as it was before a run, for those whom the run took something from. What is not recorded is as now. */
export function snapshotBefore(run: Run, now: Snapshot): Snapshot {
  const recorded = run.accessBefore;
  const isReplaced = recorded ? (id: number) => recorded.dimensions?.includes(id) ?? true : hasMoved(run, now);
  const live = new Map([...now.live].filter(([id]) => !isReplaced(id)).map(([id, on]) => [id, new Map(on)]));
  const put = (dimension: number, holding: Holding): void => {
    entryOf(live, dimension, () => new Map<HolderKey, Holding>()).set(holderKey(holding), holding);
  };
  for (const { dimension, kind, id, scope, edit, values } of recorded?.grants ?? []) {
    put(dimension, { kind, id, mapping: { id: 0, scope, edit }, rows: values.map((value) => ({ id: 0, value })) });
  }
  for (const { dimension, holder, stored } of run.changes) {
    put(dimension.id, { kind: holder.kind, id: holder.id, ...stored });
  }
  const members = recorded?.members?.map(([user, group]) => ({ user, group }));
  const known = members ? ({ membership: new Membership(members), members: "whole" } as const) : {};
  return { ...now, live, ...known, answers: new Map() };
}

/**
 * Where membership is hidden, anyone may be in any group. This finds the changes that could, in such a person, meet
 * what another holder has been given since along a line of inheritance.
 */
export function unseenMeetings(then: Snapshot, now: Snapshot, changes: readonly Change[]): [Change, Holder][] {
  if (now.members === "whole" || then.members === "whole") return [];
  const changed = new Set(changes.map(changeKey));
  const since = [...now.live].flatMap(([id, holdings]) =>
    [...holdings.values()].flatMap((holding) => {
      const at = { dimension: now.directory.dimension.named(id), holder: holderOf(now.directory, holding) };
      const given = surplus(accessOf(holding), accessOf(storedFor(then.live, at)));
      const counts = given.values.length > 0 || given.scope === "all" || given.scope === "inherited";
      return counts && !changed.has(changeKey(at)) && !isHolderGone(now.directory, holding)
        ? { ...at, inherits: given.scope === "inherited" }
        : [];
    }),
  );
  return changes.filter(givesSomething).flatMap((change): [Change, Holder][] => {
    const own = change.dimension.id;
    const met = since.find(({ dimension: { id }, holder, inherits }) => {
      if (holderKey(holder) === holderKey(change.holder) || (holder.kind === "user" && change.holder.kind === "user"))
        return false;
      const fromAbove = change.after?.scope === "inherited" && mayBeAbove(now.hierarchy, id, own);
      return fromAbove || (inherits && mayBeAbove(now.hierarchy, own, id));
    });
    return met ? [[change, met.holder]] : [];
  });
}

/** An older journal tells only whether a dimension's other rows have changed. If so, none of them is counted on. */
function hasMoved({ dimensions, changes }: Run, now: Snapshot): (dimension: number) => boolean {
  const { live, directory } = now;
  const moved = dimensions
    .filter(({ dimension }) => hasRowsOf(now, dimension.id) && holdingsOn(live, dimension.id).size > 0)
    .filter(
      (then) => summarize(then, managedHoldings(then, live, directory), changes, directory).digest !== then.digest,
    );
  return (id) => moved.some(({ dimension }) => dimension.id === id);
}
