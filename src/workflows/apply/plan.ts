import { hasUnder } from "../../manifest/manifest.js";
import { failure } from "../../model/diagnostic.js";
import { holderKey } from "../../model/holder.js";
import type { Change, Plan } from "../../model/plan.js";
import type { Difference } from "../../plan/diff.js";
import { unmanaged } from "../../plan/drift.js";
import { revokeLimit } from "../../plan/mass-revocation.js";
import { placesOf } from "../../plan/placed.js";
import type { Workspace } from "../../resolve/workspace.js";
import { rulesBefore } from "../../state/compare-applied.js";
import { checkSourceOptions } from "../check-options.js";
import { expectedByRules } from "../load/expected.js";
import { type SnapshotSource, withSource } from "../load/snapshot-source.js";
import { type CompareOptions, pathsOf, snapshotTimeOf } from "../options.js";
import {
  both,
  type Judged,
  judged,
  judgedByOthers,
  loadOtherRules,
  type OtherRules,
  savedRules,
  withRuleResult,
} from "./check-rules.js";
import { compare } from "./compare.js";
import { safePartOf, withoutRegrants } from "./keep-going.js";
import { makePlan } from "./make-plan.js";
import type { PreparedRun } from "./resume.js";
import { notesOn, problemsOf } from "./run-notes.js";

export interface PlanOptions extends CompareOptions {
  /** The most holders that may lose access on one dimension: a count such as "10", or a share such as "50%". */
  maxRevoke?: string | undefined;
  /**
   * Other manifests, whose rules and hierarchy judge the plan too.
   * @internal
   */
  alsoJudgedBy?: readonly string[] | undefined;
  /**
   * The rules that the applied state has from before `commit` judge the plan too.
   * @internal
   */
  judgedByState?: boolean | undefined;
  /** The commit that the manifests are from. */
  commit?: string | undefined;
}

/** The same portal and manifests give the same plan, so its time and its paths are kept beside it until it is saved. */
const madeFrom = new WeakMap<Plan, Pick<Plan, "savedAt" | "paths">>();

/** Works out the calls that would take the portal to the manifests. A guard that trips is in `refusals`. */
export async function plan(options: PlanOptions): Promise<Plan> {
  checkSourceOptions(options);
  if ("expiredOnly" in options && options.expiredOnly) throw failure("usage", "Only apply takes expiredOnly");
  const planned = await withSource(options, (source) => planWith(source, options));
  const made = { ...planned.plan, ...snapshotTimeOf(options.snapshot) };
  madeFrom.set(made, { savedAt: new Date().toISOString(), paths: [...pathsOf(options)] });
  options.onProgress?.({ phase: "planned", plan: made });
  return made;
}

/**
 * A plan as it is saved: with when it was made and from which paths, if that is known.
 * @internal
 */
export function asSaved(made: Plan): Plan {
  return { ...madeFrom.get(made), ...made };
}

/** @internal */
export async function planWith(source: SnapshotSource, options: PlanOptions): Promise<PreparedRun> {
  const { maxRevoke, keepGoing } = options;
  revokeLimit(maxRevoke ?? null);
  const compared = await compare(source, options);
  const read = options.noRegrant ? { ...compared, difference: withoutRegrants(compared) } : compared;
  const { snapshot, desired, rules, problems, narrowed } = read;
  const { live, directory } = snapshot;
  const others = read.difference.changes.length > 0 ? await otherRules(source, read, options) : [];
  const judge = (changes: readonly Change[]): Judged =>
    others.reduce(
      (all, other) => both(all, judgedByOthers(other, changes, desired)),
      judged(rules, snapshot, changes, desired),
    );
  const safe = keepGoing ? safePartOf(read, judge, maxRevoke ?? null) : null;
  const { changes, dimensions } = safe?.difference ?? read.difference;
  const all = safe?.judged ?? judge(changes);

  const { withheld, waiting } = notesOn(read);
  const prepared = await makePlan(
    source,
    snapshot,
    { changes, dimensions },
    {
      problems,
      narrowed,
      maxRevoke,
      user: options.snapshot ? undefined : options.connection.user,
      withheld,
      unmanaged: options.dimensions ? [] : unmanaged(desired, live, directory),
      ...(keepGoing && { keepGoing }),
    },
  );
  const saved = savedRules(others.length > 0 ? judged(rules, snapshot, changes, desired) : all, snapshot);
  const placed = placesOf(changes, snapshot.hierarchy, usesUnderTest(read));
  const warnings = prepared.plan.warnings.filter(({ severity }) => severity === "warning");
  // What is left to break a rule in a run that keeps going is an expiry, and nothing holds those back.
  const stops = !safe || all.result.offences.some(({ isLoss }) => !isLoss);
  const made: Plan = {
    ...withRuleResult({ ...prepared.plan, warnings }, all, stops),
    ...(safe && problemsOf(read, safe.refusals)),
    ...(waiting.length > 0 && { waiting }),
    ...(placed.length > 0 && { placed }),
    ...(rules.length + saved.hierarchy.length > 0 && { rules: saved }),
  };
  return { ...prepared, plan: made, workspace: read };
}

async function otherRules(
  source: SnapshotSource,
  { snapshot, applied, rules, difference }: Workspace & { difference: Difference },
  options: PlanOptions,
): Promise<OtherRules[]> {
  const { alsoJudgedBy, judgedByState, commit = null } = options;
  const others = alsoJudgedBy ? [await loadOtherRules(source, snapshot, alsoJudgedBy, difference.changes)] : [];
  const today = new Set(rules.map((rule) => JSON.stringify(rule)));
  const earlier = (judgedByState ? rulesBefore(applied, commit) : []).filter(
    (rule) => !today.has(JSON.stringify(rule)),
  );
  if (earlier.length === 0) return others;
  const wide = await source.withPeople(await source.widen(snapshot), "thorough");
  await source.confirmLists(wide, expectedByRules(wide, earlier, difference.changes));
  return [...others, { rules: earlier, snapshot: wide, faults: [] }];
}

function usesUnderTest({ manifests, desired }: Workspace): (change: Change) => boolean {
  const places = new Set(manifests.entries.flatMap(({ grants }) => grants.filter(hasUnder).map(({ place }) => place)));
  return ({ dimension, holder }) => {
    const grants =
      places.size > 0 &&
      desired.find((each) => each.dimension.id === dimension.id)?.holders.get(holderKey(holder))?.grants;
    return (grants || []).some(({ place }) => places.has(place));
  };
}
