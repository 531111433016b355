import { type Access, asAccess, commonAccess, hasContent, sameAccess, sumAccess, surplus } from "../model/access.js";
import type { Applied, AppliedDimension } from "../model/applied.js";
import { type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import { accessOf, holdingsOn, type LiveState, NOTHING_STORED } from "../model/live-state.js";
import { type Plan, plainAccess } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { isHeldBack } from "../model/withheld.js";
import { changeKey } from "../plan/change.js";
import { managedHoldings } from "../plan/managed.js";
import { ageKey } from "./compare-applied.js";

/**
 * What to remember of each holder after a run. It is worked out from the rows that were read back, and not from the
 * calls that were sent, so a failed run records only what it confirmed. A piece of access is remembered if:
 *
 * - it is live and declared, so dimsync gave it or agreed with it;
 * - it is live and was remembered before, as after a withheld revocation or under `manage: listed`;
 * - it was remembered, was removed in the portal before this run, and may still be declared.
 *
 * So what was given by hand is never taken for dimsync's own work.
 */

export interface FinishedRun {
  plan: Plan;
  /** ISO 8601, in UTC. */
  time: string;
  before: LiveState;
  /** Null where the portal could not be read back. */
  after: LiveState | null;
  /** What the run stands behind for a holder. */
  declared(dimension: number, holder: HolderKey): Access | null;
  /** False where a grant may be in a file that the run did not read. Then nothing counts as dropped from the manifests. */
  seesEveryGrant: boolean;
  /** False for a rollback and for `--expired-only`, whose plans do not list all that is withheld. */
  listsWithheld: boolean;
}

export function recordedDimensions(old: Applied["dimensions"], run: FinishedRun): Applied["dimensions"] {
  const recorded = run.plan.dimensions.map(
    ({ dimension: { id }, ownership, holders: count }): [number, AppliedDimension] => {
      const earlier = old.get(id);
      const holders = recordedHolders(id, earlier?.holders ?? new Map(), run);
      const held = run.listsWithheld
        ? heldOn(id, count, earlier, run)
        : { since: earlier?.since ?? {}, guardedHolders: earlier?.guardedHolders, unexplained: earlier?.unexplained };
      return [id, { time: run.time, ownership, ...held, holders }];
    },
  );
  return new Map([...old, ...recorded]);
}

function recordedHolders(
  dimension: number,
  old: AppliedDimension["holders"],
  run: FinishedRun,
): AppliedDimension["holders"] {
  const [before, after] = [holdingsOn(run.before, dimension), holdingsOn(run.after ?? run.before, dimension)];
  const unconfirmed = new Set(
    run.after
      ? []
      : run.plan.changes.flatMap((change) => (change.dimension.id === dimension ? holderKey(change.holder) : [])),
  );
  const holders = new Map(old);
  for (const [key, { kind, id }] of new Map<HolderKey, HolderId>([...old, ...after])) {
    if (unconfirmed.has(key)) continue;
    const [remembered, declared] = [old.get(key) ?? null, run.declared(dimension, key)];
    const live = accessOf(after.get(key) ?? NOTHING_STORED);
    const mayBeDeclared = run.seesEveryGrant ? commonAccess(remembered, declared) : remembered;
    const removed = asAccess(surplus(mayBeDeclared, accessOf(before.get(key) ?? NOTHING_STORED)));
    const parts = [commonAccess(live, declared), commonAccess(live, remembered), removed];
    // A declared mapping with no values is remembered too, or deleting its grant would pass for a change in the portal.
    const access =
      sumAccess(parts.filter((part) => part !== null).filter(hasContent)) ?? (sameAccess(live, declared) ? live : null);
    if (access) holders.set(key, { kind, id, scope: access.scope, edit: access.edit, values: access.values });
    else holders.delete(key);
  }
  return holders;
}

function heldOn(
  dimension: number,
  holders: number,
  old: AppliedDimension | undefined,
  { plan, time }: FinishedRun,
): Pick<AppliedDimension, "since" | "guardedHolders" | "unexplained"> {
  const here = [...(plan.withheld ?? []).filter(isHeldBack), ...(plan.waiting ?? [])].filter(
    (each) => each.dimension.id === dimension,
  );
  const isGuarded = here.some((each) => "cause" in each && each.cause === "guard");
  const unexplained = here
    .flatMap((each) => ("cause" in each && each.holder && each.what !== "grant" ? holderKey(each.holder) : []))
    .filter((key) => !old || old.unexplained?.includes(key));
  return {
    ...(unexplained.length > 0 && { unexplained }),
    since: Object.fromEntries(here.map(ageKey).map((key) => [key, old?.since[key] ?? time])),
    guardedHolders: isGuarded ? (old?.guardedHolders ?? holders) : undefined,
  };
}

/** What a plan stands behind, where the manifests that it was made from are not at hand. */
export function declaredByPlan(
  plan: Plan,
  { live, directory }: Snapshot,
  onlyChanges: boolean,
): FinishedRun["declared"] {
  const declared = new Map<string, Access | null>();
  for (const owned of onlyChanges ? [] : plan.dimensions) {
    for (const holding of managedHoldings(owned, live, directory))
      declared.set(`${owned.dimension.id} ${holderKey(holding)}`, accessOf(holding));
  }
  for (const change of plan.changes) declared.set(changeKey(change), plainAccess(change.after));
  for (const { dimension, holder, what } of plan.withheld ?? []) {
    if (holder && (what === "revocation" || what === "expiry")) declared.delete(changeKey({ dimension, holder }));
  }
  return (dimension, holder) => declared.get(`${dimension} ${holder}`) ?? null;
}
