import { groupBy } from "../model/collections.js";
import { type Diagnostic, DimsyncError, errorOf } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import { type LiveState, storedFor } from "../model/live-state.js";
import { label } from "../model/named.js";
import type { Change, Plan } from "../model/plan.js";
import { firstFew, shortTime } from "../model/words.js";
import { managedHoldings, summarize } from "./managed.js";
import { order, type Stage, type Step, stepsOf } from "./order.js";
import { doneIn, isOnTheWay } from "./progress.js";
import { holderOnDimension } from "./step-words.js";

const PLAN_AGAIN = "Nothing was written. Make a new plan.";

/** What is left to do of a plan made earlier. It throws if the portal has moved other than by the plan's own calls. */
export function remaining(plan: Plan, live: LiveState, directory: Directory, now: number): Stage[] {
  const stages = order(plan.changes);
  const done = new Set<Step>();
  const moved: Change[] = [];
  for (const [change, steps] of groupBy(stepsOf(stages), (step) => step.change)) {
    const stored = storedFor(live, change);
    if (!isOnTheWay(stored, change, steps)) moved.push(change);
    for (const step of steps.filter(doneIn(stored, change))) done.add(step);
  }
  const left = stages
    .map((stage) => ({ ...stage, steps: stage.steps.filter((step) => !done.has(step)) }))
    .filter((stage) => stage.steps.length > 0);

  const refusals = [...movedHolders(moved), ...movedDimensions(plan, live, directory), ...lapsed(left, now)];
  if (refusals.length > 0) throw new DimsyncError(refusals);
  return left;
}

function movedHolders(moved: Change[]): Diagnostic[] {
  const message = `Since the plan was made, someone has changed ${firstFew(moved, 5, holderOnDimension)}`;
  return moved.length > 0 ? [errorOf("stale-plan", message, PLAN_AGAIN)] : [];
}

function movedDimensions({ dimensions, changes }: Plan, live: LiveState, directory: Directory): Diagnostic[] {
  return dimensions
    .filter(
      (planned) => summarize(planned, managedHoldings(planned, live, directory), changes).digest !== planned.digest,
    )
    .map(({ dimension }) =>
      errorOf("stale-plan", `Since the plan was made, someone has changed access to ${label(dimension)}`, PLAN_AGAIN),
    );
}

function lapsed(left: Stage[], now: number): Diagnostic[] {
  const giving = stepsOf(left).filter((step) => step.op !== "delete" && step.op !== "delete-value");
  const changes = [...new Set(giving.map((step) => step.change))];
  const expired = changes.filter(({ validUntil }) => validUntil !== null && Date.parse(validUntil) <= now);
  const list = firstFew(expired, 5, (change) => `${holderOnDimension(change)} (${shortTime(change.validUntil ?? "")})`);
  return expired.length > 0
    ? [errorOf("expired-plan", `The plan gives access that has since expired: ${list}`, PLAN_AGAIN)]
    : [];
}
