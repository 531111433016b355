import type { Access } from "../model/access.js";
import { type DesiredDimension, type DesiredHolder, type DesiredState, targetOf } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { byPlainHolder, type HolderId, type HolderKey, holderKey, holderLabel } from "../model/holder.js";
import { accessOf, type Holding, holdingsOn, type LiveState, NOTHING_STORED } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import { managementUnder } from "../model/ownership.js";
import type { Change, ManagedDimension } from "../model/plan.js";
import type { Problems } from "../model/problems.js";
import { causesOf } from "./causes.js";
import { changeOf } from "./change.js";
import { goneIn, withoutGone } from "./gone.js";
import { managedHoldings, summarize } from "./managed.js";

export interface Difference {
  changes: Change[];
  dimensions: ManagedDimension[];
}

/** What a holder is to have after the run, from what it has and what the manifests give it. */
export type Aim = (dimension: Named, holder: DesiredHolder, live: Access | null) => Access | null;

/**
 * Desired against live, holder by holder, in an order that does not depend on the order of either. With `aim`, only
 * the holders whose access it changes are touched.
 */
export function diff(
  desired: DesiredState,
  live: LiveState,
  directory: Directory,
  problems: Problems,
  aim?: Aim,
): Difference {
  const results = desired.map((wanted) => {
    const managed = managedHoldings(wanted, live, directory);
    const unsure = warnOfUnsure(wanted, live, directory, problems);
    const changes = diffDimension(wanted, managed, directory, aim).filter(
      ({ holder, action }) => !unsure.has(holderKey(holder)) && !(aim && action === "clean"),
    );
    return { changes, summary: summarize(wanted, managed, changes, directory) };
  });
  return { changes: results.flatMap(({ changes }) => changes), dimensions: results.map(({ summary }) => summary) };
}

function diffDimension(wanted: DesiredDimension, managed: Holding[], directory: Directory, aim?: Aim): Change[] {
  const { dimension, place, holders } = wanted;
  const holdings = new Map(managed.map((holding) => [holderKey(holding), holding]));
  const valueName = directory.values(dimension.id).named;
  const changes: Change[] = [];
  for (const [key, id] of new Map<HolderKey, HolderId>([...holdings, ...holders])) {
    const stored = holdings.get(key) ?? NOTHING_STORED;
    const granted = holders.get(key);
    if (aim && !granted) continue;
    const after = granted ? (aim ? aim(dimension, granted, accessOf(stored)) : targetOf(granted)) : null;
    const change = changeOf({ dimension, holder: holderOf(directory, id), stored, after }, valueName);
    if (!change) continue;
    const gone = goneIn(change, directory, wanted.gone);
    if (gone) change.gone = gone;
    changes.push(
      Object.assign(
        change,
        causesOf(withoutGone(change) ?? change, granted?.grants ?? [], place, wanted.revoked.get(key)),
      ),
    );
  }
  return changes.sort((a, b) => byPlainHolder(a.holder, b.holder));
}

function warnOfUnsure(
  wanted: DesiredDimension,
  live: LiveState,
  directory: Directory,
  problems: Problems,
): Set<string> {
  const management = managementUnder(wanted.ownership);
  const unsure = new Set<string>();
  for (const [key, holding] of holdingsOn(live, wanted.dimension.id)) {
    const holder = holderOf(directory, holding);
    if (management(holder) !== "unsure") continue;
    unsure.add(key);
    const message = `The ${holderLabel(holder)} on ${label(wanted.dimension)} is left alone: it has no name to try "ignore" on`;
    problems.warn("unnamed-holder", wanted.place, message, "If it no longer exists, delete its rows in the portal.");
  }
  return unsure;
}
