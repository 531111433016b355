import { Execution } from "../../apply/execute.js";
import { Journal, type RunStart } from "../../apply/journal.js";
import { readBack } from "../../apply/read-back.js";
import { JournalFile } from "../../files/journal-file.js";
import { newJournalPath, newRunId } from "../../files/journal-paths.js";
import type { ApplyResult, CallOutcome, CallResult } from "../../model/apply-result.js";
import { memoize } from "../../model/collections.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import { CONCURRENCY } from "../../model/limits.js";
import { type LiveState, storedFor } from "../../model/live-state.js";
import { type Change, takesSomething } from "../../model/plan.js";
import { accessBefore } from "../../plan/access-before.js";
import { callOf } from "../../plan/call-of.js";
import { rebased } from "../../plan/change.js";
import { HoldBack } from "../../plan/hold-back.js";
import { type Step, stepsOf } from "../../plan/order.js";
import { doneIn } from "../../plan/remaining.js";
import { sendingOrder } from "../../plan/self-lockout.js";
import { isRevocation, stepWords } from "../../plan/step.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import type { OpenPortal } from "../../portal/open-portal.js";
import { orThrow } from "../../portal/reader.js";
import { retryShortLists } from "../../portal/short-list.js";
import { type EvidenceOptions, runEvidence } from "../history/run-evidence.js";
import { confirmRows } from "../load/confirm-lists.js";
import { crossCheck } from "../load/cross-check.js";
import { untilAborted } from "../load/with-portal.js";
import type { PreparedRun } from "./resume.js";

type Options = EvidenceOptions & { onReadBack?: (live: LiveState) => void };

interface Ending extends Pick<ApplyResult, "stopped" | "mismatches"> {
  /** The rows after the run, if they could be read. */
  live?: LiveState;
}

/** Journals, sends and reads back. It throws only while nothing has been sent. */
export async function carryOut(portal: OpenPortal, prepared: PreparedRun, options: Options): Promise<ApplyResult> {
  const { plan, snapshot, operator, stages } = prepared;
  if (stages.length === 0 && !prepared.finishes) return resultOf(prepared, null, [], { stopped: null, mismatches: [] });

  const id = newRunId();
  const path = options.journal ?? newJournalPath(id, prepared.undoes);
  const file = await JournalFile.open(path);
  try {
    const batches = sendingOrder(plan.changes, stages, snapshot, operator);
    const steps = batches.flatMap(stepsOf);
    const changes = [...new Set(steps.map((step) => step.change))];
    const words = stepWords();
    const journal = new Journal(file, { id, steps, changes, words });
    journal.write({ type: "start", ...(await startOf(prepared, changes, options)) });
    const { concurrency = CONCURRENCY.usual, signal, onProgress } = options;
    const onSettled = (done: number): void => onProgress?.({ phase: "writing", done, total: steps.length });
    const holdBack = new HoldBack(plan.changes, snapshot, operator?.user?.id ?? null);
    const execution = new Execution({ writer: portal.writer, journal, holdBack, concurrency, signal, onSettled });
    onSettled(0);
    for (const batch of batches) await execution.run(batch);

    const { outcomes, stopped } = execution;
    const isDone = (step: Step): boolean => outcomes.get(step)?.outcome === "done";
    const ending: Ending = stopped
      ? { stopped, mismatches: null }
      : await verify(portal, prepared, steps.every(isDone), options);
    if (ending.live) options.onReadBack?.(ending.live);
    const calls = stepsOf(stages).map((step) => callResult(step, words(step), outcomes.get(step)));
    const result = resultOf(prepared, path, calls, ending);
    try {
      const dropped = ending.live && droppedCalls(steps, isDone, ending.live);
      journal.write({ type: "end", ok: ending.mismatches?.length === 0, dropped });
      await file.flush();
      return result;
    } catch (error) {
      return { ...result, ok: false, stopped: result.stopped ?? diagnosticOf(error) };
    }
  } finally {
    await file.close();
  }
}

async function startOf(prepared: PreparedRun, changes: readonly Change[], options: Options): Promise<RunStart> {
  const { plan, snapshot } = prepared;
  // A resumed plan starts from other rows than it was made for.
  const asTheyStart = changes.map((change): Change => {
    const { gap, expired, validUntil, origins } = change;
    return { ...(rebased(change, storedFor(snapshot.live, change)) ?? change), gap, expired, validUntil, origins };
  });
  return {
    portal: plan.portal,
    ...(await runEvidence(prepared, asTheyStart, options)),
    changes: asTheyStart,
    dimensions: plan.dimensions,
    narrowed: plan.narrowed,

    accessBefore: changes.some(takesSomething) ? accessBefore(changes, snapshot) : undefined,
    rules: plan.rules,
  };
}

/** A run that fell short is read back once, and only for its journal. */
async function verify(portal: OpenPortal, prepared: PreparedRun, allDone: boolean, options: Options): Promise<Ending> {
  if (allDone) options.onProgress?.({ phase: "verifying" });
  let mayWait = allDone;
  const looking = {
    read: () => readRows(portal, prepared),
    wait: async (attempt: number) => mayWait && portal.writer.backOff(attempt),
  };
  const look = async () => {
    const { live, left } = await readBack(prepared.plan, prepared.snapshot, looking);
    mayWait = false;
    // A short list would make calls that landed look as if the portal had dropped them.
    const differing = allDone ? left.map(({ dimension }) => dimension.id) : [];
    await confirmRows(portal.reader, { ...prepared.snapshot, live }, differing);
    return { live, left };
  };
  try {
    const { live, left } = await untilAborted(retryShortLists(look), options.signal);
    return { stopped: null, mismatches: allDone ? left : null, live };
  } catch (error) {
    const stopped = diagnosticOf(error);
    return { stopped: allDone ? stopped : null, mismatches: null };
  }
}

async function readRows({ reader }: OpenPortal, { plan, snapshot }: PreparedRun): Promise<LiveState> {
  const ids = plan.dimensions.map(({ dimension }) => dimension.id);
  const malformed = new MalformedRows();
  const live = plan.narrowed ? await reader.rowsOf(ids) : orThrow(await reader.rows(undefined, malformed));
  malformed.throwIfAny((id) => ids.includes(id));
  // An account that has lost its edit access meanwhile is shown no rows, which would pass for a full revocation.
  const empty = ids.filter((id) => !live.has(id));
  await crossCheck(reader, { ...snapshot, live }, empty);
  return live;
}

/** The numbers of the calls that the portal accepted and does not show. */
function droppedCalls(steps: readonly Step[], isDone: (step: Step) => boolean, live: LiveState): number[] {
  const hasLanded = memoize((change: Change) => doneIn(storedFor(live, change), change));
  return steps.flatMap((step, call) => (isDone(step) && !hasLanded(step.change)(step) ? call : []));
}

function callResult(step: Step, text: string, outcome: CallOutcome = { outcome: "unsent", detail: null }): CallResult {
  const { dimension, holder } = step.change;
  return { ...callOf(step), dimension, holder, text, revocation: isRevocation(step), ...outcome };
}

function resultOf(
  { plan, errors = [] }: PreparedRun,
  journal: string | null,
  calls: CallResult[],
  ending: Ending,
): ApplyResult {
  const counts = { done: 0, failed: 0, unknown: 0, held: 0, unsent: 0 };
  for (const { outcome } of calls) counts[outcome]++;
  const { stopped, mismatches } = ending;
  const ok = mismatches?.length === 0 && errors.length === 0;
  return { version: 1, ok, plan, journal, counts, calls, stopped, mismatches, ...(errors.length > 0 && { errors }) };
}
