import type { DesiredState } from "../model/desired-state.js";
import { type Diagnostic, DimsyncError } from "../model/diagnostic.js";
import type { Change } from "../model/plan.js";
import { hasLimit, type Violation, violator } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { resolveAgain, type Workspace } from "../resolve/workspace.js";
import { judgeRules } from "../rules/judge-rules.js";
import { routesGiven } from "../rules/moving-changes.js";
import { newlyUnmet } from "../rules/newly-unmet.js";
import { newViolationProblems, oldViolationProblems } from "../rules/rule-problems.js";
import { asApplied, changesTo, isManaged } from "./outcomes.js";
import { desiredOn } from "./proposal.js";

/** Applies the rules to an edit. It is judged against the manifests as they were, so drift neither hides nor adds a fault. */

/** What an edit changes, once the manifests as they were have been applied. */
export interface EditEffect {
  applied: Snapshot;
  changes: Change[];
  desired: DesiredState;
}

export interface RuleHandling {
  /** What to do about a broken rule on access. The default is to add a waiver. */
  ruleHint?: string;
  /** Reports what would be a refusal as a warning. */
  onlyWarn?: boolean;
}

const TERMS_HINT = "Give what the rule asks for, with --reason or --expires, or add a waiver to the rule.";
const LIMIT_HINT = "Keep the grant within the rule, choose another manifest with --file, or add a waiver to the rule.";

/** `starts` is for a change that takes effect later. */
export function effectOf(before: Workspace, after: Workspace, starts: number | null): EditEffect {
  const atStart = (workspace: Workspace): Workspace => {
    if (starts === null) return workspace;
    const snapshot = { ...workspace.snapshot, time: starts };
    return { ...workspace, snapshot, desired: resolveAgain(workspace, snapshot) };
  };
  const [applied, { desired }] = [asApplied(atStart(before)), atStart(after)];
  return { applied, desired, changes: changesTo(desired, applied) };
}

/** Throws if the edit would put access into the manifests that breaks a rule. Returns the warnings. */
export function judgeEdit(
  before: Workspace,
  after: Workspace,
  { applied, changes, desired }: EditEffect,
  { ruleHint = "Change the request, or add a waiver to the rule.", onlyWarn = false }: RuleHandling,
): Diagnostic[] {
  const result = judgeRules(after.rules, applied, changes, desired);
  const ofAccess = result.violations.flatMap((violation) => broughtBy(changes, violation));
  const ofGrants = unmetBy(before, result.violations);
  const isLimit = ({ rule }: Violation): boolean => after.rules.some((each) => each.name === rule && hasLimit(each));
  const problemsOf = (violations: Violation[], hint: string): Diagnostic[] =>
    newViolationProblems(violations, !onlyWarn).map((one) =>
      one.severity === "error" ? { ...one, hint: `Nothing was written. ${hint}` } : one,
    );
  // Access that no manifest managed would stay without this edit too, so writing it down is no cause to refuse.
  const nowManaged = result.violations.filter(
    (one) => !one.new && desiredOn(after, one.dimension.id) && !desiredOn(before, one.dimension.id),
  );
  const doubts = result.doubts.filter(({ code }) => code !== "rule-overlap");
  const problems = [
    ...problemsOf(ofAccess, ruleHint),
    ...problemsOf(ofGrants.filter(isLimit), LIMIT_HINT),
    ...problemsOf(
      ofGrants.filter((one) => !isLimit(one)),
      TERMS_HINT,
    ),
    ...doubts.map((doubt): Diagnostic => (onlyWarn ? { ...doubt, severity: "warning" } : doubt)),
    ...oldViolationProblems(nowManaged, after.rules),
  ];
  const refusals = problems.filter(({ severity }) => severity === "error");
  if (refusals.length === 0) return problems;
  // The lines are those of the edited files, which are not written.
  throw new DimsyncError(refusals.map(({ file: _file, line: _line, ...unplaced }) => unplaced));
}

/** The grants that the edit writes against a rule. Writing down what an unmanaged holder has already is no fault. */
function unmetBy(before: Workspace, violations: readonly Violation[]): Violation[] {
  const unmet = violations.filter(({ kind }) => kind === "require");
  const wasManaged = (one: Violation): boolean => isManaged(violator(one), desiredOn(before, one.dimension.id));
  const held = unmet.filter((one) => !one.new && wasManaged(one));
  const required = before.rules.filter(({ kind }) => kind === "require");
  const earlier = held.length > 0 ? judgeRules(required, before.snapshot, [], before.desired).violations : [];
  return [...unmet.filter((one) => one.new), ...newlyUnmet(earlier, held)];
}

/** A second route to something forbidden counts too: it would outlast the clean-up of the first. */
function broughtBy(changes: readonly Change[], violation: Violation): Violation[] {
  if (violation.kind === "require") return [];
  if (violation.new) return [violation];
  if (violation.kind === "always" || !violation.user) return [];
  const routes = routesGiven(changes, violation.user.id, violation);
  return routes.length > 0 ? [{ ...violation, new: true, routes }] : [];
}
