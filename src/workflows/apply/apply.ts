import { pathExists } from "../../files/path-exists.js";
import type { ApplyResult } from "../../model/apply-result.js";
import { DimsyncError, failure } from "../../model/diagnostic.js";
import { CONCURRENCY } from "../../model/limits.js";
import { type Plan, takesSomething } from "../../model/plan.js";
import { shortTime } from "../../model/words.js";
import { checkPlan } from "../../plan/saved-plan.js";
import type { OpenPortal } from "../../portal/open-portal.js";
import { retryShortLists } from "../../portal/short-list.js";
import { checkPortalOptions } from "../check-options.js";
import { runsSince } from "../load/read-journals.js";
import { portalSource, type SnapshotSource } from "../load/snapshot-source.js";
import { untilAborted, withPortal } from "../load/with-portal.js";
import { type PortalOptions, pathsOf, type WriteOptions } from "../options.js";
import { carryOut } from "./carry-out.js";
import { containProgress } from "./contain-progress.js";
import { withRelatedRows } from "./judge-rollback.js";
import { asSaved, type PlanOptions, planWith } from "./plan.js";
import { planExpiries } from "./plan-expiries.js";
import { type PreparedRun, resume } from "./resume.js";
import { saveState } from "./save-state.js";

export interface ApplyOptions extends PlanOptions, WriteOptions {
  /** A plan made earlier, in place of `paths`, `dimensions`, `skipMissing` and `expiredOnly`. */
  plan?: Plan | undefined;
  /** Takes away what only expired grants give, and nothing else. Unknown names and rules do not stop it. */
  expiredOnly?: boolean | undefined;
  /** For the journal. */
  pullRequest?: { number: number; url: string; approvedBy: string[] } | undefined;
}

/** Plans, writes and reads back. It throws only where nothing was written; after that, see the result's `ok`. */
export async function apply(options: ApplyOptions): Promise<ApplyResult> {
  checkPortalOptions(options);
  if (options.plan !== undefined) return applySaved(asSaved(checkPlan("The plan", options.plan)), options);
  return applyPrepared(options, (source) => (options.expiredOnly ? planExpiries : planWith)(source, options));
}

function applySaved(saved: Plan, options: ApplyOptions): Promise<ApplyResult> {
  const { paths, dimensions, skipMissing, expiredOnly, keepGoing, noRegrant, connection, maxRevoke, journal } = options;
  if (paths?.length || dimensions?.length || skipMissing || expiredOnly || keepGoing || noRegrant) {
    const message =
      "A saved plan cannot be combined with paths, --dimension, --skip-missing, --keep-going, --no-regrant or --expired-only";
    throw failure("usage", message, "A saved plan is applied as it was made.");
  }
  if (saved.snapshotTime !== undefined) {
    const message = `The plan was made from the snapshot of ${shortTime(saved.snapshotTime)}, and cannot be applied`;
    throw failure("bad-plan", message, "Make a new one from the portal, with plan --out.");
  }
  return applyPrepared(options, async (source) => {
    const later = saved.savedAt === undefined ? [] : await runsSince(Date.parse(saved.savedAt), source.url, journal);
    const atHand = saved.paths?.some(pathExists) ? saved.paths : pathsOf({});
    return {
      ...(await resume(source, saved, { user: connection.user, maxRevoke, later, paths: atHand })),
      saved: true,
    };
  });
}

/**
 * The way of every write: guards, consent, a second look if there was time for the portal to move, then the calls.
 * @internal
 */
export async function applyPrepared(
  options: PortalOptions & WriteOptions,
  prepare: (source: SnapshotSource) => Promise<PreparedRun>,
): Promise<ApplyResult> {
  const { concurrency = CONCURRENCY.usual, signal } = options;
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > CONCURRENCY.most) {
    throw failure("usage", `The concurrency must be a whole number from 1 to ${CONCURRENCY.most}`);
  }
  return withPortal(options, async (portal) => {
    const source = portalSource(portal.reader);
    const prepared = await untilAborted(
      retryShortLists(() => prepare(source)),
      signal,
    );
    options.onProgress?.({ phase: "planned", plan: prepared.plan });
    const agreed = await untilAborted(confirmed(portal, unrefused(prepared), options), signal);
    // The journal records them, for the sake of a rollback.
    const taking = agreed.stages.length > 0 ? agreed.plan.changes.filter(takesSomething) : [];
    const snapshot = await untilAborted(withRelatedRows(source, agreed.snapshot, taking), signal);
    const run = { ...agreed, snapshot };
    let live = run.stages.length === 0 ? snapshot.live : null;
    const result = await containProgress(options, (contained) =>
      carryOut(portal, run, { ...contained, onReadBack: (rows) => (live = rows) }),
    );
    const warnings = await saveState(run, { live, ok: result.ok, commit: options.commit });
    return warnings.length > 0 ? { ...result, warnings } : result;
  });
}

async function confirmed(
  portal: OpenPortal,
  prepared: PreparedRun,
  options: PortalOptions & WriteOptions,
): Promise<PreparedRun> {
  if (!options.confirm || prepared.stages.length === 0) return prepared;
  if (!(await options.confirm(prepared.plan))) throw failure("not-confirmed", "Nothing was written: the answer was no");
  const fresh = await retryShortLists(() =>
    resume(portalSource(portal.reader), prepared.plan, { user: options.connection.user }),
  );
  const refusals = [...fresh.plan.refusals, ...((await prepared.judgeAgain?.(fresh.snapshot)) ?? [])];
  return unrefused({ ...prepared, ...fresh, plan: { ...fresh.plan, refusals } });
}

function unrefused(prepared: PreparedRun): PreparedRun {
  if (prepared.plan.refusals.length > 0) throw new DimsyncError(prepared.plan.refusals);
  return prepared;
}
