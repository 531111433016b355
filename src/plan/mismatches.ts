import { type Directory, holderOf } from "../model/directory.js";
import { type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import { accessOf, type LiveState, storedFor } from "../model/live-state.js";
import { type Change, type Plan, plainAccess } from "../model/plan.js";
import { changeOf } from "./change.js";
import { managedHoldings } from "./managed.js";

/** How the portal differs, after a run, from the plan: in what was changed, and in what was to stay as it was. */
export function mismatches(plan: Plan, before: LiveState, now: LiveState, directory: Directory): Change[] {
  return plan.dimensions.flatMap((owned) => {
    const { dimension } = owned;
    const changes = plan.changes.filter((change) => change.dimension.id === dimension.id);
    const planned = new Map(changes.map((change) => [holderKey(change.holder), change]));
    const holders = new Map<HolderKey, HolderId>();
    for (const live of [before, now]) {
      for (const holding of managedHoldings(owned, live, directory)) holders.set(holderKey(holding), holding);
    }
    for (const [key, { holder }] of planned) holders.set(key, holder);

    return [...holders].flatMap(([key, id]) => {
      const change = planned.get(key);
      const target = { dimension, holder: change?.holder ?? holderOf(directory, id) };
      const after = change ? plainAccess(change.after) : accessOf(storedFor(before, target));
      const left = changeOf({ ...target, stored: storedFor(now, target), after }, directory.values(dimension.id).named);
      // Dormant rows that a rollback finds on other holders are not its business.
      return left && (change || left.action !== "clean") ? left : [];
    });
  });
}
