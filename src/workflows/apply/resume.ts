import { peopleEffects } from "../../effective/people-effects.js";
import { type Diagnostic, DimsyncError } from "../../model/diagnostic.js";
import type { Plan } from "../../model/plan.js";
import type { Snapshot } from "../../model/snapshot.js";
import { judge } from "../../plan/assemble.js";
import { type Stage, stepsOf } from "../../plan/order.js";
import { type LaterRun, noLongerKept, remaining } from "../../plan/remaining.js";
import { findOperator, type Operator, operatorWith } from "../../plan/self-lockout.js";
import { takesEdit } from "../../plan/step.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { checkStoredPortal } from "../load/check-portal.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import { judgeSaved, withRuleResult } from "./check-rules.js";
import { withPeopleFor } from "./compare.js";

/** A plan, checked against the portal as it is now, with the steps that are still to do. */
export interface PreparedRun {
  plan: Plan;
  snapshot: Snapshot;
  operator: Operator | null;
  stages: Stage[];
  /** For a rollback, the run that it undoes. */
  undoes?: string;
  /** An earlier rollback of that run fell short, so the journal must show that this one ends it. */
  finishes?: boolean;
  /** Errors that leave some dimensions out, and do not stop the run. */
  errors?: Diagnostic[];
  /** Guards that a saved plan does not carry, to be judged again if the portal has had time to move. */
  judgeAgain?: (snapshot: Snapshot) => Promise<Diagnostic[]>;
}

interface ResumeOptions {
  user: string | undefined;
  maxRevoke?: string | undefined;
  later?: readonly LaterRun[];
}

/** Picks up a plan that was made earlier. The guards are judged afresh, for whoever runs it now. */
export async function resume(source: SnapshotSource, saved: Plan, options: ResumeOptions): Promise<PreparedRun> {
  checkStoredPortal("The plan was made for", saved.portal, source.url);
  const known = await readAgain(source, saved);
  const stages = remaining(saved, known, options.later ?? []);
  const left = [...new Set(stages.map(({ change }) => change))];
  const ruled = saved.rules && left.length > 0 ? await judgeSaved(source, known, saved.rules, left) : null;
  const snapshot = ruled?.snapshot ?? (await withPeopleFor(source, known, left));
  // People join and leave groups, so what the plan means for them is worked out again.
  const people = left.length > 0 && snapshot.members === "whole" ? peopleEffects(left, snapshot) : saved.people;
  const lost = people === saved.people ? [] : noLongerKept(saved.people, people);
  if (lost.length > 0) throw new DimsyncError(lost);
  const operator = await operatorOf(source, options.user, snapshot, stages);
  const maxRevoke = options.maxRevoke ?? saved.maxRevoke;
  const judged = stages.length > 0 ? judge(saved, stages, snapshot, { operator, maxRevoke }) : { refusals: [] };
  const plan = { ...saved, maxRevoke, people, ...judged };
  return { plan: ruled ? withRuleResult(plan, ruled, true) : plan, snapshot, operator, stages };
}

/** Who runs the steps, if that is no Admin. Only an Admin may list emails, so for anyone else the portal is asked. */
export async function operatorOf(
  source: SnapshotSource,
  name: string | undefined,
  snapshot: Snapshot,
  stages: readonly Stage[],
): Promise<Operator | null> {
  const operator = findOperator(name, snapshot);
  if (operator?.user !== null || !name?.includes("@") || !stepsOf(stages).some(takesEdit)) return operator;
  const id = await source.userWithEmail(name.trim());
  return id === undefined ? operator : operatorWith(id, snapshot);
}

/** Reads the portal for the dimensions of a plan or a journal. */
export async function readAgain(
  source: SnapshotSource,
  { dimensions, narrowed }: Pick<Plan, "dimensions" | "narrowed">,
): Promise<Snapshot> {
  const ids = dimensions.map(({ dimension }) => dimension.id);
  const malformed = new MalformedRows();
  const snapshot = await source.read({ only: narrowed ? ids : undefined, needed: () => ids, malformed });
  malformed.throwIfAny((id) => ids.includes(id));
  return source.confirm(snapshot, ids);
}
