import { failure } from "../../model/diagnostic.js";
import type { Plan } from "../../model/plan.js";
import { unmanaged } from "../../plan/drift.js";
import { revokeLimit } from "../../plan/mass-revocation.js";
import { checkSourceOptions } from "../check-options.js";
import { type SnapshotSource, withSource } from "../load/snapshot-source.js";
import { type CompareOptions, snapshotTimeOf } from "../options.js";
import { both, judgeByOthers, judged, savedRules, withRuleResult } from "./check-rules.js";
import { compare } from "./compare.js";
import { makePlan } from "./make-plan.js";
import type { PreparedRun } from "./resume.js";

export interface PlanOptions extends CompareOptions {
  /** The most holders that may lose access on one dimension: a count such as "10", or a share such as "50%". */
  maxRevoke?: string | undefined;
  /**
   * Other manifests, whose rules and hierarchy judge the plan too.
   * @internal
   */
  alsoJudgedBy?: readonly string[] | undefined;
}

/** The same portal and manifests give the same plan, so its time is kept beside it until it is saved. */
const madeAt = new WeakMap<Plan, number>();

/** Works out the calls that would take the portal to the manifests. A guard that trips is in `refusals`. */
export async function plan(options: PlanOptions): Promise<Plan> {
  checkSourceOptions(options);
  if ("expiredOnly" in options && options.expiredOnly) throw failure("usage", "Only apply takes expiredOnly");
  const planned = await withSource(options, (source) => planWith(source, options));
  const made = { ...planned.plan, ...snapshotTimeOf(options.snapshot) };
  madeAt.set(made, Date.now());
  options.onProgress?.({ phase: "planned", plan: made });
  return made;
}

/**
 * When a plan was made, if that is known.
 * @internal
 */
export function timeOf(made: Plan): number | undefined {
  return made.savedAt === undefined ? madeAt.get(made) : Date.parse(made.savedAt);
}

/** @internal */
export async function planWith(source: SnapshotSource, options: PlanOptions): Promise<PreparedRun> {
  const { maxRevoke } = options;
  revokeLimit(maxRevoke ?? null);
  const { snapshot, desired, rules, difference, problems, narrowed } = await compare(source, options);
  const { live, directory } = snapshot;
  const prepared = await makePlan(source, snapshot, difference, {
    problems,
    narrowed,
    maxRevoke,
    user: options.snapshot ? undefined : options.connection.user,
    withheld: desired.flatMap((each) => each.withheld),
    unmanaged: options.dimensions ? [] : unmanaged(desired, live, directory),
  });
  const { changes } = difference;
  const own = judged(rules, snapshot, changes, desired);
  const others = options.alsoJudgedBy && changes.length > 0 ? options.alsoJudgedBy : null;
  const all = others ? both(own, await judgeByOthers(source, snapshot, others, { changes, desired })) : own;
  const saved = savedRules(own, snapshot);
  const carried = rules.length + saved.hierarchy.length > 0 && { rules: saved };
  return { ...prepared, plan: { ...withRuleResult(prepared.plan, all, true), ...carried } };
}
