import { createHash } from "node:crypto";
import { ascending } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import { type Directory, holderOf } from "../model/directory.js";
import { type HolderKey, holderKey, holderLabel } from "../model/holder.js";
import { type Holding, holdingsOn, type LiveState } from "../model/live-state.js";
import { label } from "../model/named.js";
import { standingUnder } from "../model/ownership.js";
import type { Change, ManagedDimension } from "../model/plan.js";

export type Owned = Pick<ManagedDimension, "dimension" | "ownership">;

/** The live holdings on a dimension that are ours to change. */
export function managedHoldings({ dimension, ownership }: Owned, live: LiveState, directory: Directory): Holding[] {
  const standing = standingUnder(ownership);
  const holdings = [...holdingsOn(live, dimension.id).values()];
  const managed = holdings.filter((holding) => standing(holderOf(directory, holding)) === "managed");
  const doubled = managed.find((holding) => holding.doubled);
  if (!doubled) return managed;
  const message = `The portal has two mappings for ${holderLabel(holderOf(directory, doubled))} on ${label(dimension)}`;
  throw failure("doubled-mapping", message, "Delete one in the portal: there is no telling which of them counts.");
}

/** What a plan records of a dimension, to judge the guards and to notice later that the portal has moved. */
export function summarize({ dimension, ownership }: Owned, managed: Holding[], changes: Change[]): ManagedDimension {
  const changed = changes.filter((change) => change.dimension.id === dimension.id);
  const holders = managed.filter((holding) => holding.mapping).length;
  return {
    dimension,
    ownership,
    holders,
    digest: digest(managed, new Set(changed.map(({ holder }) => holderKey(holder)))),
  };
}

/** Saved plans hold this hash, so what goes into it is part of their format. */
function digest(managed: Holding[], changed: ReadonlySet<HolderKey>): string {
  const lines = managed
    .filter((holding) => !changed.has(holderKey(holding)))
    .map((holding) => {
      const values = holding.rows.map((row) => row.value).sort(ascending);
      return `${holderKey(holding)} ${holding.mapping?.scope} ${holding.mapping?.edit} ${values.join()}`;
    });
  return createHash("sha256").update(lines.sort().join("\n")).digest("hex");
}
