import { type DesiredDimension, type DesiredState, desiredAccess } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { byHolder, type HolderId, type HolderKey, holderKey, holderLabel } from "../model/holder.js";
import { accessOf, type Holding, holdingsOn, type LiveState, NOTHING_STORED } from "../model/live-state.js";
import { label } from "../model/named.js";
import { standingUnder } from "../model/ownership.js";
import type { Change, ManagedDimension } from "../model/plan.js";
import type { Problems } from "../model/problems.js";
import { causesOf } from "./causes.js";
import { changeOf } from "./change.js";
import { managedHoldings, summarize } from "./managed.js";

export interface Difference {
  changes: Change[];
  dimensions: ManagedDimension[];
}

/** Desired against live, holder by holder, in an order that does not depend on the order of either. */
export function diff(desired: DesiredState, live: LiveState, directory: Directory, problems: Problems): Difference {
  const results = desired.map((wanted) => {
    const managed = managedHoldings(wanted, live, directory);
    const unsure = warnOfUnsure(wanted, live, directory, problems);
    const changes = diffDimension(wanted, managed, directory).filter(({ holder }) => !unsure.has(holderKey(holder)));
    return { changes, summary: summarize(wanted, managed, changes) };
  });
  return { changes: results.flatMap(({ changes }) => changes), dimensions: results.map(({ summary }) => summary) };
}

function diffDimension(
  { dimension, place, holders }: DesiredDimension,
  managed: Holding[],
  directory: Directory,
): Change[] {
  const holdings = new Map(managed.map((holding) => [holderKey(holding), holding]));
  const valueName = directory.values(dimension.id).named;
  const changes: Change[] = [];
  for (const [key, id] of new Map<HolderKey, HolderId>([...holdings, ...holders])) {
    const stored = holdings.get(key) ?? NOTHING_STORED;
    const grants = holders.get(key)?.grants ?? [];
    const after = desiredAccess(grants);
    const change = changeOf({ dimension, holder: holderOf(directory, id), stored, after }, valueName);
    if (change) changes.push(Object.assign(change, causesOf(accessOf(stored), after, grants, place)));
  }
  return changes.sort((a, b) => byHolder(a.holder, b.holder));
}

function warnOfUnsure(
  wanted: DesiredDimension,
  live: LiveState,
  directory: Directory,
  problems: Problems,
): Set<string> {
  const standing = standingUnder(wanted.ownership);
  const unsure = new Set<string>();
  for (const [key, holding] of holdingsOn(live, wanted.dimension.id)) {
    const holder = holderOf(directory, holding);
    if (standing(holder) !== "unsure") continue;
    unsure.add(key);
    const message = `The ${holderLabel(holder)} on ${label(wanted.dimension)} is left alone: it has no name to try "ignore" on`;
    problems.warn("unnamed-holder", wanted.place, message, "If it no longer exists, delete its rows in the portal.");
  }
  return unsure;
}
