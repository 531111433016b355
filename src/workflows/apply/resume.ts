import { peopleEffects } from "../../effective/people-effects.js";
import { mayHoldManifests } from "../../files/find-manifests.js";
import { namesPortal } from "../../manifest/portal-hosts.js";
import { mayHoldRules } from "../../manifest/unread-files.js";
import { type Diagnostic, DimsyncError } from "../../model/diagnostic.js";
import type { Plan } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { judge } from "../../plan/assemble.js";
import { changeKey } from "../../plan/change.js";
import { type Stage, stepsOf } from "../../plan/order.js";
import { movedValues } from "../../plan/placed.js";
import { type LaterRun, noLongerKept, remaining } from "../../plan/remaining.js";
import { findOperator, type Operator, operatorWith } from "../../plan/self-lockout.js";
import { takesEdit } from "../../plan/step.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import type { Workspace } from "../../resolve/workspace.js";
import type { Offence } from "../../rules/moving-changes.js";
import { checkStoredPortal } from "../load/check-portal.js";
import type { Expected } from "../load/confirm-lists.js";
import { expectedByPlan, expectedByRules } from "../load/expected.js";
import { readFiles } from "../load/read-files.js";
import { resolveFiles } from "../load/resolve-files.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import { both, judged, judgeSaved, withRuleResult } from "./check-rules.js";
import { withPeopleFor } from "./compare.js";

/** A plan, checked against the portal as it is now, with the steps that are still to do. */
export interface PreparedRun {
  plan: Plan;
  snapshot: Snapshot;
  operator: Operator | null;
  stages: Stage[];
  /** The manifests that the plan was made from or, for a `saved` plan, today's if they are at hand. */
  workspace?: Workspace | undefined;
  saved?: boolean;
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
  /** Where today's manifests may be. */
  paths?: readonly string[];
}

/** Picks up a plan that was made earlier. The guards are judged afresh, for whoever runs it now. */
export async function resume(source: SnapshotSource, saved: Plan, options: ResumeOptions): Promise<PreparedRun> {
  checkStoredPortal("The plan was made for", saved.portal, source.url);
  const known = await readAgain(source, saved, (snapshot) => expectedByPlan(snapshot, saved));
  const stages = remaining(saved, known, options.later ?? []);
  const left = [...new Set(stages.map(({ change }) => change))];
  const workspace = await loadManifestsAtHand(source, known, saved, options.paths ?? []);
  const base = workspace?.snapshot ?? known;
  const bySaved = saved.rules && left.length > 0 ? await judgeSaved(source, base, saved.rules, left) : null;
  const snapshot = bySaved?.snapshot ?? (await withPeopleFor(source, base, left));
  if (workspace) await source.confirmLists(snapshot, expectedByRules(snapshot, workspace.rules, left));
  const byToday =
    workspace?.rules.length && left.length > 0 ? judged(workspace.rules, snapshot, left, workspace.desired) : null;
  const ruled = bySaved && byToday ? both(bySaved, byToday) : (bySaved ?? byToday);
  // People join and leave groups, so what the plan means for them is worked out again.
  const people = left.length > 0 && snapshot.members === "whole" ? peopleEffects(left, snapshot) : saved.people;
  const stale = [
    ...(people === saved.people ? [] : noLongerKept(saved.people, people)),
    ...movedValues(saved.placed ?? [], left, snapshot.hierarchy),
  ];
  if (stale.length > 0) throw new DimsyncError(stale);
  const operator = await operatorOf(source, options.user, snapshot, stages);
  const maxRevoke = options.maxRevoke ?? saved.maxRevoke;
  const guarded = stages.length > 0 ? judge(saved, stages, snapshot, { operator, maxRevoke }) : { refusals: [] };
  const plan = { ...saved, maxRevoke, people, ...guarded };
  // A plan that keeps going was made knowing that an expiry breaks a rule.
  const isExpiry = (offence: Offence): boolean =>
    offence.isLoss && left.some((change) => change.expired && changeKey(change) === changeKey(offence));
  const offences = ruled?.result.offences ?? [];
  const stops = !(saved.keepGoing && offences.length > 0 && offences.every(isExpiry));
  return {
    plan: ruled ? withRuleResult(plan, ruled, stops) : plan,
    snapshot,
    operator,
    stages,
    ...(workspace && { workspace }),
  };
}

/**
 * Today's manifests, so that their rules and hierarchy judge an older plan too. Their faults do not stop it, unless they
 * may hide a rule. Null where there are none, or they are for another portal.
 */
async function loadManifestsAtHand(
  source: SnapshotSource,
  known: Snapshot,
  plan: Plan,
  paths: readonly string[],
): Promise<Workspace | null> {
  const present = paths.filter(mayHoldManifests);
  if (present.length === 0) return null;
  const problems = new Problems();
  const files = await readFiles(present, problems, { portal: source.url });
  const { portals, unread, files: found } = files.manifests;
  if (found.length === 0 || !portals.every((entry) => namesPortal(entry, source.url))) return null;
  if (unread.some(mayHoldRules) || problems.hasError("bad-state")) problems.throwIfErrors();
  const only = new Set(plan.dimensions.map(({ dimension }) => dimension.id));
  const workspace = await resolveFiles(source, known, files, { lenient: true, only }, problems);
  return { ...workspace, chosen: plan.narrowed ? [...only] : null };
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
  expected: (snapshot: Snapshot) => Expected,
): Promise<Snapshot> {
  const ids = dimensions.map(({ dimension }) => dimension.id);
  const malformed = new MalformedRows();
  const snapshot = await source.read({ only: narrowed ? ids : undefined, needed: () => ids, malformed });
  malformed.throwIfAny((id) => ids.includes(id));
  const allowed = await source.confirm(snapshot, ids);
  return source.confirmLists(allowed, { used: ids, ...expected(allowed) });
}
