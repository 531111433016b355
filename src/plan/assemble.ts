import type { Diagnostic, Diagnostics } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import type { LiveState } from "../model/live-state.js";
import type { People } from "../model/people.js";
import type { Change, Plan } from "../model/plan.js";
import { callOf } from "./call-of.js";
import type { Difference } from "./diff.js";
import { markGaps } from "./mark-gaps.js";
import { massRevocations } from "./mass-revocation.js";
import { order, type Step, stepsOf } from "./order.js";
import { type Operator, selfLockouts } from "./self-lockout.js";

export interface Guarding {
  live: LiveState;
  operator: Operator | null;
  maxRevoke: string | null;
}

interface Ingredients extends Guarding {
  portal: string;
  directory: Directory;
  narrowed: boolean;
  people: People;
  warnings: Diagnostics;
}

export function assemble(difference: Difference, ingredients: Ingredients): Plan {
  const { changes, dimensions } = difference;
  const { portal, directory, narrowed, people, warnings, maxRevoke } = ingredients;
  markGaps(changes, directory);
  const steps = stepsOf(order(changes));
  return {
    version: 1,
    portal,
    summary: summaryOf(changes, steps.length),
    refusals: judge(difference, steps, ingredients),
    warnings: warnings.diagnostics,
    omittedWarnings: warnings.omitted,
    changes,
    people,
    calls: steps.map(callOf),
    maxRevoke,
    narrowed,
    dimensions,
  };
}

/** The guards that a plan trips. */
export function judge(difference: Difference, steps: readonly Step[], guarding: Guarding): Diagnostic[] {
  return [...massRevocations(difference, guarding.maxRevoke), ...selfLockouts(steps, guarding.live, guarding.operator)];
}

export function summaryOf(changes: readonly Change[], calls: number): Plan["summary"] {
  const summary = { grant: 0, change: 0, revoke: 0, clean: 0, calls };
  for (const { action } of changes) summary[action]++;
  return summary;
}
