import type { PastRun } from "../../apply/parse-journal.js";
import { pathExists } from "../../files/path-exists.js";
import type { ApplyResult } from "../../model/apply-result.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import type { Change, Plan } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { snapshotBefore } from "../../plan/access-before.js";
import { revokeLimit } from "../../plan/mass-revocation.js";
import { undo } from "../../plan/undo.js";
import { checkStoredPortal } from "../load/check-portal.js";
import { expectedAfter } from "../load/expected.js";
import { readPastRun } from "../load/read-journals.js";
import { type SnapshotSource, withSource } from "../load/snapshot-source.js";
import { type PortalOptions, pathsOf, type WriteOptions } from "../options.js";
import { applyPrepared } from "./apply.js";
import { type Judged, judged, judgedByOthers, judgeSaved, loadOtherRules, withRuleResult } from "./check-rules.js";
import { withPeopleFor } from "./compare.js";
import { widenings, withRelatedRows } from "./judge-rollback.js";
import { makePlan } from "./make-plan.js";
import { type PreparedRun, readAgain } from "./resume.js";

interface RollbackOptions extends PortalOptions, WriteOptions {
  /** The journal of the run to undo. */
  from: string;
  /** Which of its runs. The default is the last. */
  run?: string | undefined;
  maxRevoke?: string | undefined;
  onChosen?: (run: PastRun) => void;
}

export async function planRollback(options: RollbackOptions): Promise<Plan> {
  return (await withSource(options, (source) => prepare(source, options))).plan;
}

/** Puts back what one run touched, through the same order and guards as any other plan. */
export function rollback(options: RollbackOptions): Promise<ApplyResult> {
  return applyPrepared(options, (source) => prepare(source, options));
}

async function prepare(source: SnapshotSource, options: RollbackOptions): Promise<PreparedRun> {
  const { from, run, journal, maxRevoke, connection } = options;
  revokeLimit(maxRevoke ?? null);
  const { past, rollbacks } = await readPastRun(from, run, journal);
  options.onChosen?.(past);
  checkStoredPortal("The journal is of a run on", past.portal, source.url);
  const known = await readAgain(source, past, (snapshot) =>
    expectedAfter(
      snapshot,
      past.touched.map(({ change }) => change),
    ),
  );
  const problems = new Problems();
  const difference = undo(past, rollbacks, known, problems);
  const terms = { problems, narrowed: past.narrowed, maxRevoke, user: connection.user };
  const { changes } = difference;
  const checked = await withPeopleFor(source, await withRelatedRows(source, known, changes), changes, problems);
  const prepared = await makePlan(source, checked, difference, terms);
  const judgeAgain = async (snapshot: Snapshot): Promise<Diagnostic[]> => {
    const now = await withRelatedRows(source, snapshot, changes);
    return widenings(snapshotBefore(past, now), now, changes);
  };
  const plan = { ...prepared.plan, refusals: [...(await judgeAgain(prepared.snapshot)), ...prepared.plan.refusals] };
  return {
    ...prepared,
    plan: withRuleResult(plan, await rulesOn(source, checked, past, changes), false),
    judgeAgain,
    undoes: past.run,
    finishes: rollbacks.at(-1)?.ok === false,
  };
}

/** By today's rules or, where none are at hand, by those of the run that is undone. */
async function rulesOn(source: SnapshotSource, snapshot: Snapshot, past: PastRun, changes: Change[]): Promise<Judged> {
  const paths = changes.length > 0 ? pathsOf({}).filter(pathExists) : [];
  const today =
    paths.length > 0 ? judgedByOthers(await loadOtherRules(source, snapshot, paths, changes), changes, null) : null;
  if (today?.rules.length) return today;
  if (!past.rules || changes.length === 0) return judged([], snapshot, changes, null);
  return judgeSaved(source, snapshot, { ...past.rules, grants: [], ifJoined: [] }, changes);
}
