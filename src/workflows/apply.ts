import type { ApplyResult } from "../model/apply-result.js";
import { DimsyncError, failure } from "../model/diagnostic.js";
import { CONCURRENCY } from "../model/limits.js";
import type { Plan } from "../model/plan.js";
import { order } from "../plan/order.js";
import { checkPlan } from "../plan/saved-plan.js";
import type { OpenPortal } from "../portal/open-portal.js";
import type { PortalReader } from "../portal/reader.js";
import { carryOut } from "./carry-out.js";
import { checkPortalOptions } from "./check-options.js";
import { containProgress } from "./contain-progress.js";
import type { PortalOptions, WriteOptions } from "./options.js";
import { type PlanOptions, planWith } from "./plan.js";
import { type Ready, resume } from "./resume.js";
import { untilAborted, withPortal } from "./with-portal.js";

export interface ApplyOptions extends PlanOptions, WriteOptions {
  /** A plan made earlier, in place of `paths`, `dimensions` and `skipMissing`. */
  plan?: Plan | undefined;
}

/** Plans, writes and reads back. It throws only where nothing was written; after that, see the result's `ok`. */
export async function apply(options: ApplyOptions): Promise<ApplyResult> {
  checkPortalOptions(options);
  const saved = options.plan === undefined ? null : checkPlan("The plan", options.plan);
  if (saved && (options.paths?.length || options.dimensions?.length || options.skipMissing)) {
    const hint = "Give them when the plan is made: a saved plan is applied as it is.";
    throw failure("usage", "A saved plan cannot be combined with paths, --dimension or --skip-missing", hint);
  }
  return applyPrepared(options, async (reader) => {
    if (saved) return resume(reader, saved, { user: options.connection.user, maxRevoke: options.maxRevoke });
    const planned = await planWith(reader, options);
    return { ...planned, stages: order(planned.plan.changes) };
  });
}

/**
 * The way of every write: guards, consent, a second look if there was time for the portal to move, then the calls.
 * @internal
 */
export async function applyPrepared(
  options: PortalOptions & WriteOptions,
  prepare: (reader: PortalReader) => Promise<Ready>,
): Promise<ApplyResult> {
  const { concurrency = CONCURRENCY.usual, signal } = options;
  if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > CONCURRENCY.most) {
    throw failure("usage", `The concurrency must be a whole number from 1 to ${CONCURRENCY.most}`);
  }
  return withPortal(options, async (portal) => {
    const ready = await untilAborted(prepare(portal.reader), signal);
    options.onProgress?.({ phase: "planned", plan: ready.plan });
    const agreed = await untilAborted(confirmed(portal, unrefused(ready), options), signal);
    return containProgress(options, (contained) => carryOut(portal, agreed, contained));
  });
}

async function confirmed(portal: OpenPortal, ready: Ready, options: PortalOptions & WriteOptions): Promise<Ready> {
  if (!options.confirm || ready.stages.length === 0) return ready;
  if (!(await options.confirm(ready.plan))) throw failure("not-confirmed", "Nothing was written: the answer was no");
  const fresh = await resume(portal.reader, ready.plan, { user: options.connection.user, maxRevoke: undefined });
  return unrefused({ ...ready, ...fresh });
}

function unrefused(ready: Ready): Ready {
  if (ready.plan.refusals.length > 0) throw new DimsyncError(ready.plan.refusals);
  return ready;
}
