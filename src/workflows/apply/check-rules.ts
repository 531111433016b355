/** The rules in a run: what each command has to read before it can judge them, and what it does with the result. */

import type { DesiredState } from "../../model/desired-state.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import type { DeclaredLevel } from "../../model/hierarchy.js";
import type { Change, Plan } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import { isAboutRules, type Rule, type SavedRules, type Violation } from "../../model/rule.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { Workspace } from "../../resolve/workspace.js";
import { driftResult, isOnAccess, judgeRules, type RuleResult, withSecondResult } from "../../rules/judge-rules.js";
import { judgeJoined } from "../../rules/requirements.js";
import { newViolationProblems, oldViolationProblems } from "../../rules/rule-problems.js";
import { expectedByRules } from "../load/expected.js";
import { withoutDeclaredHierarchy } from "../load/load-hierarchy.js";
import { readFiles } from "../load/read-files.js";
import { resolveFiles } from "../load/resolve-files.js";
import type { SnapshotSource } from "../load/snapshot-source.js";

/** Rules, and what they make of some changes. */
export interface Judged {
  rules: readonly Rule[];
  result: RuleResult;
  /** What is wrong with the rules themselves. */
  faults?: Diagnostic[];
}

export function judged(
  rules: readonly Rule[],
  snapshot: Snapshot,
  changes: readonly Change[],
  desired: DesiredState | null,
): Judged {
  return { rules, result: judgeRules(rules, snapshot, changes, desired) };
}

/** The errors with which rules refuse a plan. */
export function ruleRefusals({ violations, doubts }: RuleResult): Diagnostic[] {
  return [...newViolationProblems(violations, true), ...doubts].filter(({ severity }) => severity === "error");
}

/** The plan with what rules say of it, in place of what they said before. Unless they may `stop` it, they only warn. */
export function withRuleResult(plan: Plan, { rules, result, faults = [] }: Judged, stop: boolean): Plan {
  const { violations, fixed, doubts } = result;
  const problems = [
    ...newViolationProblems(violations, stop),
    ...doubts.map((doubt): Diagnostic => (stop ? doubt : { ...doubt, severity: "warning" })),
    ...oldViolationProblems(violations, rules),
    ...faults,
  ];
  const merged = (severity: Diagnostic["severity"], others: Diagnostic[]): Diagnostic[] => [
    ...problems.filter((one) => one.severity === severity),
    ...others.filter((one) => !isAboutRules(one)),
  ];
  const [refusals, warnings] = [merged("error", plan.refusals), merged("warning", plan.warnings)];
  return { ...plan, refusals, warnings, violations, fixedViolations: fixed };
}

/** What two sets of rules say, each thing once. Only what is new counts from the second, whose files may be gone. */
export function both(own: Judged, other: Judged): Judged {
  return {
    rules: own.rules,
    result: withSecondResult(own.result, other.result),
    faults: [...(own.faults ?? []), ...(other.faults ?? [])],
  };
}

/** What a plan must carry for its rules to be judged again without the manifests. */
export function savedRules({ rules, result }: Judged, { hierarchy }: Snapshot): SavedRules {
  const { violations, waived, grantDoubts, ifJoined } = result;
  const declared = Array.from(hierarchy.declared ?? [], ([dimension, { parent, parents }]) => {
    const pairs = Array.from(parents, ([value, link]): [number, number] => [value, link.parent]);
    return { dimension, parent, parents: pairs };
  });
  return {
    rules: rules.filter(isOnAccess),
    hierarchy: declared,
    grants: [...violations, ...waived].filter((violation) => violation.kind === "require" && violation.new),
    grantDoubts,
    ifJoined,
  };
}

/** Judges what a plan made earlier still has to change, on the portal of this moment. */
export async function judgeSaved(
  source: SnapshotSource,
  listed: Snapshot,
  saved: SavedRules,
  changes: readonly Change[],
): Promise<Judged & { snapshot: Snapshot }> {
  const snapshot = await source.withPeople(withSavedHierarchy(await source.widen(listed), saved), "thorough");
  await source.confirmLists(snapshot, expectedByRules(snapshot, saved.rules, changes));
  const result = judgeRules(saved.rules, snapshot, changes, null);
  const isUnwaived = ({ waivedUntil }: Violation): boolean =>
    waivedUntil === undefined || Date.parse(waivedUntil) <= snapshot.time;
  const joined = judgeJoined(saved.ifJoined?.filter(({ violation }) => isUnwaived(violation)) ?? [], snapshot);
  const unwaived = [...saved.grants.filter(isUnwaived), ...joined.violations].map(
    ({ waivedUntil: _, ...rest }) => rest,
  );
  const violations = [...unwaived, ...result.violations];
  const doubts = [...(saved.grantDoubts ?? []), ...joined.doubts, ...result.doubts];
  return { snapshot, rules: saved.rules, result: { ...result, violations, doubts } };
}

/** What was saved counts as declared, so what the portal tells or shows today comes first. */
function withSavedHierarchy(snapshot: Snapshot, saved: SavedRules): Snapshot {
  const declared = new Map<number, DeclaredLevel>();
  for (const { dimension, parent, parents: pairs } of saved.hierarchy) {
    const parents = new Map(pairs.map(([value, above]) => [value, { parent: above, place: null }]));
    declared.set(dimension, { parent, place: null, parents });
  }
  return { ...snapshot, hierarchy: { ...snapshot.hierarchy, declared } };
}

/** A second set of rules, with the snapshot that has their hierarchy. */
export interface OtherRules extends Pick<Workspace, "rules" | "snapshot"> {
  faults: Diagnostic[];
}

/** The rules of other manifests, such as those of the main branch. Faults in those are only warnings, or no change could ever fix them. */
export async function loadOtherRules(
  source: SnapshotSource,
  known: Snapshot,
  paths: readonly string[],
  changes: readonly Change[],
): Promise<OtherRules> {
  const problems = new Problems();
  const files = await readFiles(paths, problems, { portal: source.url });
  const options = { lenient: true, only: new Set<number>(), thoroughness: "thorough" } as const;
  const { snapshot, rules } =
    files.manifests.rules.length === 0
      ? { snapshot: known, rules: [] }
      : await resolveFiles(source, withoutDeclaredHierarchy(await source.widen(known)), files, options, problems);
  await source.confirmLists(snapshot, expectedByRules(snapshot, rules, changes));
  const faults = problems
    .result()
    .diagnostics.filter(({ severity, code }) => severity === "error" || code.startsWith("unknown-"));
  return { rules, snapshot, faults: faults.map((fault) => ({ ...fault, severity: "warning" })) };
}

export function judgedByOthers(
  { rules, snapshot, faults }: OtherRules,
  changes: readonly Change[],
  desired: DesiredState | null,
): Judged {
  return { ...judged(rules, snapshot, changes, desired), faults };
}

/** Adds the portal's own answers for those of whom the model cannot tell whether they break a rule today. */
function withRuleAnswers(source: SnapshotSource, snapshot: Snapshot, rules: readonly Rule[]): Promise<Snapshot> {
  const targets = rules.filter(isOnAccess).flatMap(({ sides }) => sides.flat());
  const named = new Set(
    targets.filter(({ kind }) => kind === "values" || kind === "any").map(({ dimension }) => dimension.id),
  );
  const { unexplained, levels } = snapshot.hierarchy;
  // Of a value of unknown ancestry, no answer tells whether a rule covers it.
  const below = [...levels].flatMap(([id, { source: told }]) => (told && unexplained.has(id) ? id : []));
  return named.size === 0
    ? Promise.resolve(snapshot)
    : source.withAnswers(snapshot, { dimensions: [...new Set([...named, ...below])] });
}

/** The violations of today, marked where the changes end them, and the new ones that the changes would bring. */
export async function judgeDrift(
  source: SnapshotSource,
  read: Workspace,
  changes: readonly Change[],
): Promise<RuleResult> {
  const { rules, snapshot, desired } = read;
  const today = judgeRules(rules, await withRuleAnswers(source, snapshot, rules), [], desired);
  if (rules.length === 0 || changes.length === 0) return today;
  return driftResult(today, judgeRules(rules, snapshot, changes, desired));
}
