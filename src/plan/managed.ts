import { createHash } from "node:crypto";
import { ascending } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import { type Directory, holderOf, isHolderGone } from "../model/directory.js";
import { type HolderId, type HolderKey, holderKey, holderLabel } from "../model/holder.js";
import { accessOf, type Holding, holdingsOn, type LiveState, storedFor } from "../model/live-state.js";
import { label } from "../model/named.js";
import { managementUnder } from "../model/ownership.js";
import { type Change, type ManagedDimension, type Plan, plainAccess } from "../model/plan.js";
import { changeOf } from "./change.js";

export type Owned = Pick<ManagedDimension, "dimension" | "ownership">;

/** The live holdings on a dimension that are ours to change. */
export function managedHoldings({ dimension, ownership }: Owned, live: LiveState, directory: Directory): Holding[] {
  const management = managementUnder(ownership);
  const holdings = [...holdingsOn(live, dimension.id).values()];
  const managed = holdings.filter((holding) => management(holderOf(directory, holding)) === "managed");
  const doubled = managed.find((holding) => holding.doubled);
  if (!doubled) return managed;
  const message = `The portal has two mappings for ${holderLabel(holderOf(directory, doubled))} on ${label(dimension)}`;
  throw failure("doubled-mapping", message, "Delete one in the portal: there is no telling which of them counts.");
}

/** What a plan records of a dimension, to judge the guards and to notice later that the portal has moved. */
export function summarize(
  { dimension, ownership }: Owned,
  managed: Holding[],
  changes: readonly Change[],
  directory: Directory,
): ManagedDimension {
  const changed = changes.filter((change) => change.dimension.id === dimension.id);
  const keys = new Set(changed.map(({ holder }) => holderKey(holder)));
  const others = managed.filter((holding) => !keys.has(holderKey(holding)));
  // A rollback also changes holders that were renamed into a pattern of `ignore`.
  const holders = [...others, ...changed.map(({ stored }) => stored)].filter(({ mapping }) => mapping).length;
  const listed = directory.user.refusal === null && directory.group.refusal === null;
  const deletedHolders = others.filter((holding) => isHolderGone(directory, holding)).length;
  return { dimension, ownership, holders, digest: digest(others), ...(listed && { deletedHolders }) };
}

/** Saved plans hold this hash, so what goes into it is part of their format. */
function digest(unchanged: Holding[]): string {
  const lines = unchanged.map((holding) => {
    const values = holding.rows.map((row) => row.value).sort(ascending);
    return `${holderKey(holding)} ${holding.mapping?.scope} ${holding.mapping?.edit} ${values.join()}`;
  });
  return createHash("sha256").update(lines.sort().join("\n")).digest("hex");
}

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
