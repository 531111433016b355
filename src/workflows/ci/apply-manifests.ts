/** A job's writes to the portal. The journal goes to the history branch, and to the folder that the workflow uploads. */
import { pathExists } from "../../files/path-exists.js";
import { readText } from "../../files/read-text.js";
import { writeAtomically } from "../../files/write-atomically.js";
import type { ApplyResult } from "../../model/apply-result.js";
import { type Diagnostic, DimsyncError, errorOf } from "../../model/diagnostic.js";
import { label } from "../../model/named.js";
import { counted } from "../../model/words.js";
import { jsonPieces } from "../../render/json.js";
import { type ApplyOptions, apply } from "../apply/apply.js";
import { holdUnapproved, type MergeOf, requestsIn } from "./approvals.js";
import { compareOptions, type Job, manifestOptions } from "./job.js";
import { addToHistory } from "./job-history.js";
import type { Run } from "./run.js";

const JOURNAL = "journal/journal.jsonl";
const MOST_CALLS_LISTED = 10;

interface Settings {
  mergeOf: MergeOf;
  maxRevoke?: string | undefined;
  /** Why it is not safe to do more than end expired grants. */
  obstacle?: Diagnostic | undefined;
}

/** Applies all that it safely can, and records in `run` what it left out. */
export async function applyManifests(run: Run, { mergeOf, maxRevoke, obstacle }: Settings): Promise<void> {
  const { job, report, history } = run;
  let files: Record<string, string> = {};
  const work = async (): Promise<void> => {
    const obstacles = obstacle ? [obstacle] : history ? [] : await obstaclesWithoutHistory(job);
    const held = history && (await holdUnapproved(job, history, mergeOf));
    files = held?.files ?? {};
    report.leftOut.push(...(held?.errors ?? []));
    if (held?.entangled) obstacles.push(ENTANGLED);
    const options: ApplyOptions =
      obstacles.length > 0
        ? { ...(await manifestOptions(job)), expiredOnly: true }
        : { ...(await compareOptions(job)), judgedByState: true, maxRevoke };
    const result = await write(run, options, mergeOf);
    const errors = [...obstacles, ...(result.ok ? [] : causesOf(result))];
    if (errors.length > 0) throw new DimsyncError(errors);
  };
  report.applied = await run.step("The apply", () => job.checkout.restoring(work));
  report.leftOut.push(...(report.plan?.problems ?? []));
  // Also after a failure or a signal, since the journal is all that tells what was sent.
  const save = async (): Promise<void> => {
    if (history)
      await addToHistory(job, history, { journals: pathExists(JOURNAL) ? [await readText(JOURNAL)] : [], files });
  };
  await run.step("The record of the apply", save, { always: true });
}

const ONLY_EXPIRIES = "The apply only ends expired grants, because";
const ENTANGLED = errorOf(
  "self-approval",
  `${ONLY_EXPIRIES} later changes touch the lines of a request that must be left out`,
  "Delete that request's lines in a pull request.",
);

async function obstaclesWithoutHistory(job: Job): Promise<Diagnostic[]> {
  if (!job.noRegrant && (await requestsIn(job)).length === 0) return [];
  const why = job.noRegrant
    ? "it would give back access that was removed by hand"
    : "it cannot tell which access requests lack an approval";
  const hint = "Let the job read the branch dimsync-history, and run it again.";
  return [errorOf("apply-failed", `${ONLY_EXPIRIES} without the applied state ${why}`, hint)];
}

async function write({ job, report }: Run, options: ApplyOptions, pullRequestOf: MergeOf): Promise<ApplyResult> {
  const onProgress: ApplyOptions["onProgress"] = (progress) => {
    if (progress.phase !== "planned") return;
    report.plan = { ...progress.plan, paths: job.deployment.paths, savedAt: new Date().toISOString() };
    job.log.plan({ ...progress.plan, refusals: [] });
  };
  const { actor, checkout } = job;
  const pullRequest = (await pullRequestOf(checkout.head).catch(() => null)) ?? undefined;
  try {
    const forJournal = { journal: JOURNAL, commit: checkout.head, actor, pullRequest, pullRequestOf };
    const result = await apply({ ...options, ...forJournal, onProgress });
    if (result.calls.length > 0) job.log.applied(result);
    if (result.warnings?.length) job.log.problems({ diagnostics: result.warnings, omitted: 0 });
    return result;
  } finally {
    if (report.plan) await writeAtomically("journal/plan.json", jsonPieces(report.plan));
  }
}

function causesOf({ calls, stopped, mismatches, errors = [] }: ApplyResult): Diagnostic[] {
  const open = calls.filter(({ outcome }) => outcome !== "done");
  const failed = open.filter(({ outcome }) => outcome === "failed" || outcome === "unknown");
  const listed = failed.slice(0, MOST_CALLS_LISTED).map(({ dimension, holder, text, detail }) => {
    return errorOf("apply-failed", `${label(dimension)}, ${holder.kind} ${label(holder)}: ${text}`, detail ?? "");
  });
  const hint = "Fix the cause and run the job again: the next run does only what is left.";
  const total =
    open.length > 0
      ? `${counted(open.length, "call")} of ${counted(calls.length, "call")} did not go through`
      : `After the apply, the portal still differs for ${counted(mismatches?.length ?? 0, "holder")}`;
  const causes = [...errors, ...(stopped ? [stopped] : [])];
  const explained = causes.length > 0 && open.length === 0;
  return [...causes, ...(explained ? [] : [errorOf("apply-failed", total, hint)]), ...listed];
}
