import { randomBytes } from "node:crypto";
import { Execution, type Fate } from "../apply/execute.js";
import { Journal } from "../apply/journal.js";
import { JournalFile } from "../apply/journal-file.js";
import { newJournalPath } from "../apply/journal-paths.js";
import { readBack } from "../apply/read-back.js";
import type { ApplyResult, CallResult } from "../model/apply-result.js";
import { diagnosticOf } from "../model/diagnostic.js";
import { CONCURRENCY } from "../model/limits.js";
import { type LiveState, storedFor } from "../model/live-state.js";
import type { Change } from "../model/plan.js";
import { callOf } from "../plan/call-of.js";
import { rebased } from "../plan/change.js";
import { HoldBack } from "../plan/hold-back.js";
import { type Step, stepsOf } from "../plan/order.js";
import { isRevocation } from "../plan/step-effects.js";
import { stepWords } from "../plan/step-words.js";
import type { OpenPortal } from "../portal/open-portal.js";
import { orThrow } from "../portal/reader.js";
import { crossCheck } from "./cross-check.js";
import type { WriteOptions } from "./options.js";
import type { Ready } from "./resume.js";
import { untilAborted } from "./with-portal.js";

type Ending = Pick<ApplyResult, "stopped" | "mismatches">;

/** Journals, sends and reads back. It throws only while nothing has been sent. */
export async function carryOut(portal: OpenPortal, ready: Ready, options: WriteOptions): Promise<ApplyResult> {
  const { plan, setting, stages } = ready;
  const steps = stepsOf(stages);
  if (steps.length === 0) return resultOf(ready, null, [], { stopped: null, mismatches: [] });

  const id = `${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(4).toString("hex")}`;
  const path = options.journal ?? newJournalPath(id, ready.undoes);
  const file = await JournalFile.open(path);
  try {
    const changes = [...new Set(steps.map((step) => step.change))];
    const words = stepWords();
    const journal = new Journal(file, { id, steps, changes, words });
    journal.write({
      type: "start",
      portal: plan.portal,
      commit: options.commit ?? null,
      actor: options.actor ?? null,
      changes: changes.map((change) => asItStarts(change, setting.live)),
      dimensions: plan.dimensions,
      narrowed: plan.narrowed,
      undoes: ready.undoes ?? null,
    });
    const { concurrency = CONCURRENCY.usual, signal, onProgress } = options;
    const onSettled = (done: number): void => onProgress?.({ phase: "writing", done, total: steps.length });
    const holdBack = new HoldBack(plan.changes, { ...setting, operator: setting.operator?.user.id ?? null });
    const execution = new Execution({ writer: portal.writer, journal, holdBack, concurrency, signal, onSettled });
    onSettled(0);
    await execution.run(stages);

    const calls = steps.map((step) => callResult(step, words(step), execution.fates.get(step)));
    const done = !execution.stopped && calls.every((call) => call.outcome === "done");
    const ending = done ? await verify(portal, ready, options) : { stopped: execution.stopped, mismatches: null };
    return await finish(resultOf(ready, path, calls, ending), journal, file);
  } finally {
    await file.close();
  }
}

/** A resumed plan starts from other rows than it was made for. */
function asItStarts(change: Change, live: LiveState): Change {
  const { gap, expired, validUntil, origins } = change;
  return { ...(rebased(change, storedFor(live, change)) ?? change), gap, expired, validUntil, origins };
}

async function verify(
  { reader, writer }: OpenPortal,
  { plan, setting }: Ready,
  options: WriteOptions,
): Promise<Ending> {
  options.onProgress?.({ phase: "verifying" });
  const { directory, narrowed } = setting;
  const ids = plan.dimensions.map(({ dimension }) => dimension.id);
  const read = async (): Promise<LiveState> => {
    const live = narrowed ? await reader.rowsOf(ids) : orThrow(await reader.rows());
    // An account that has lost its edit access meanwhile is shown no rows, which would pass for a full revocation.
    await crossCheck(
      reader,
      { directory, live },
      ids.filter((id) => !live.has(id)),
    );
    return live;
  };
  const looking = { directory, before: setting.live, read, wait: (attempt: number) => writer.backOff(attempt) };
  try {
    return { stopped: null, mismatches: await untilAborted(readBack(plan, looking), options.signal) };
  } catch (error) {
    return { stopped: diagnosticOf(error), mismatches: null };
  }
}

async function finish(result: ApplyResult, journal: Journal, file: JournalFile): Promise<ApplyResult> {
  try {
    journal.write({ type: "end", ok: result.ok });
    await file.flush();
    return result;
  } catch (error) {
    return { ...result, ok: false, stopped: result.stopped ?? diagnosticOf(error) };
  }
}

function callResult(step: Step, text: string, fate: Fate = { outcome: "unsent", detail: null }): CallResult {
  const { dimension, holder } = step.change;
  return { ...callOf(step), dimension, holder, text, revocation: isRevocation(step), ...fate };
}

function resultOf({ plan }: Ready, journal: string | null, calls: CallResult[], ending: Ending): ApplyResult {
  const counts = { done: 0, failed: 0, unknown: 0, held: 0, unsent: 0 };
  for (const { outcome } of calls) counts[outcome]++;
  return { version: 1, ok: ending.mismatches?.length === 0, plan, journal, counts, calls, ...ending };
}
