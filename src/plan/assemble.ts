import type { Diagnostic, Diagnostics } from "../model/diagnostic.js";
import { type Hierarchy, mayBeAbove } from "../model/hierarchy.js";
import type { People } from "../model/people.js";
import type { Change, Plan } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { callOf } from "./call-of.js";
import type { Difference } from "./diff.js";
import { type GuardedPlan, massRevocations } from "./mass-revocation.js";
import { type Stage, stepsOf } from "./order.js";
import { type Operator, selfLockouts, sendingOrder, uncheckedLockout } from "./self-lockout.js";

interface Guarding {
  operator: Operator | null;
  maxRevoke: string | null;
}

interface Ingredients extends Guarding, Pick<Plan, "narrowed" | "withheld" | "unmanaged" | "keepGoing"> {
  people: People;
  warnings: Diagnostics;
}

export function assemble(
  difference: Difference,
  stages: readonly Stage[],
  snapshot: Snapshot,
  ingredients: Ingredients,
): Plan {
  const { changes, dimensions } = difference;
  const { narrowed, people, warnings, maxRevoke, withheld = [], unmanaged = [], keepGoing } = ingredients;
  markGaps(changes, snapshot.hierarchy);
  const steps = stepsOf(stages);
  return {
    version: 1,
    portal: snapshot.portal,
    ...(keepGoing && { keepGoing }),
    summary: summaryOf(changes, steps.length),
    ...judge(
      { ...difference, people, ...(keepGoing && { keepGoing }), warnings: warnings.diagnostics },
      stages,
      snapshot,
      ingredients,
    ),
    omittedWarnings: warnings.omitted,
    withheld,
    unmanaged,
    changes,
    people,
    calls: steps.map(callOf),
    maxRevoke,
    narrowed,
    dimensions,
  };
}

/** The guards that a plan trips, with `stages` still to do, and its warnings for whoever runs it. */
export function judge(
  plan: GuardedPlan & { warnings: Diagnostic[] },
  stages: readonly Stage[],
  snapshot: Snapshot,
  { operator, maxRevoke }: Guarding,
): Pick<Plan, "refusals" | "warnings"> {
  const batches = sendingOrder(plan.changes, stages, snapshot, operator);
  const lasting = plan.warnings.filter(({ code }) => code !== "lockout-unchecked");
  return {
    refusals: [...massRevocations(plan, maxRevoke, snapshot), ...selfLockouts(batches, snapshot.live, operator)],
    warnings: [...uncheckedLockout(stages, operator), ...lasting],
  };
}

export function summaryOf(changes: readonly Change[], calls: number): Plan["summary"] {
  const summary = { grant: 0, change: 0, revoke: 0, clean: 0, calls };
  for (const { action } of changes) summary[action]++;
  return summary;
}

/**
 * Marks the changes during which someone may briefly lose a value that they keep: from `all` to `specific`, because
 * the API takes values only after the scope, and into or out of `inherited`, which happens in the outer waves.
 */
function markGaps(changes: readonly Change[], hierarchy: Hierarchy): void {
  const dimensions = (wanted: (change: Change) => boolean): number[] => [
    ...new Set(changes.filter(wanted).map((change) => change.dimension.id)),
  ];
  const losing = dimensions((change) => change.removed.length > 0 || narrows(change.before, change.after));
  const gaining = dimensions((change) => change.added.length > 0 || narrows(change.after, change.before));

  for (const change of changes) {
    const { before, after, dimension } = change;
    if (before && after) change.gap = before.scope !== after.scope && after.scope !== "all";
    else if ((before ?? after)?.scope === "inherited") {
      // With no scope on the other side, a gap needs a second change that hands the same values over.
      const others = after ? losing : gaining;
      change.gap = others.some((other) => other === dimension.id || mayBeAbove(hierarchy, dimension.id, other));
    }
  }
}

function narrows(from: Change["before"], to: Change["after"]): boolean {
  return from !== null && from.scope !== "specific" && to?.scope !== from.scope && to?.scope !== "all";
}
