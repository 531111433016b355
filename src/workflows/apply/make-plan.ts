import { peopleEffects } from "../../effective/people-effects.js";
import type { Plan } from "../../model/plan.js";
import type { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { assemble } from "../../plan/assemble.js";
import type { Difference } from "../../plan/diff.js";
import { order } from "../../plan/order.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import { operatorOf, type PreparedRun } from "./resume.js";

interface PlanSettings extends Pick<Plan, "narrowed" | "withheld" | "unmanaged" | "keepGoing"> {
  problems: Problems;
  user: string | undefined;
  maxRevoke: string | undefined;
}

/**
 * Adds to some changes what they mean for people, their calls, and the guards that they trip. The snapshot has its
 * people.
 */
export async function makePlan(
  source: SnapshotSource,
  snapshot: Snapshot,
  difference: Difference,
  { problems, user, maxRevoke, ...notes }: PlanSettings,
): Promise<PreparedRun> {
  const stages = order(difference.changes);
  const operator = await operatorOf(source, user, snapshot, stages);
  const people = peopleEffects(difference.changes, snapshot);
  const warnings = problems.result();
  const plan = assemble(difference, stages, snapshot, {
    ...notes,
    operator,
    people,
    warnings,
    maxRevoke: maxRevoke ?? null,
  });
  return { plan, snapshot, operator, stages };
}
