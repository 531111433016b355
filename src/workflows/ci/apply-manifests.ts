/** A job's writes to the portal, with the plan and the journal kept in the folder that the workflow uploads. */
import { headCommit } from "../../files/ci-checkout.js";
import { writeAtomically } from "../../files/write-atomically.js";
import type { MergedRequest } from "../../hosting/host.js";
import type { ApplyResult } from "../../model/apply-result.js";
import { ACCESS_FOLDER } from "../../model/ci.js";
import { type Diagnostic, DimsyncError, errorOf } from "../../model/diagnostic.js";
import { label } from "../../model/named.js";
import { counted } from "../../model/words.js";
import { jsonPieces } from "../../render/json.js";
import { type ApplyOptions, apply } from "../apply/apply.js";
import { plan } from "../apply/plan.js";
import { type Job, optional } from "./job.js";

const KEPT = "journal";
const MOST_CALLS_LISTED = 10;

/** The pull request behind the checked-out commit. A host that does not answer must not keep a merge from the portal. */
export async function mergedRequest(job: Job): Promise<MergedRequest | null> {
  const consequence = "The apply goes on, with the revocation guard on and no pull request in the journal.";
  return optional(job, job.host.mergedAs(await headCommit()), consequence);
}

/** Plans, keeps the plan and applies it. It throws unless the portal then matches. */
export async function applyManifests(
  job: Job,
  request: MergedRequest | null,
  terms: Pick<ApplyOptions, "maxRevoke" | "skipMissing">,
): Promise<void> {
  const approvedBy = request && (await optional(job, job.host.approvers(request.number), "The journal lists nobody."));
  const pullRequest = request ? { number: request.number, url: request.url, approvedBy: approvedBy ?? [] } : undefined;
  const connection = await job.connection();
  const made = await plan({ connection, paths: [ACCESS_FOLDER], signal: job.signal, ...terms });
  await writeAtomically(`${KEPT}/plan.json`, jsonPieces({ ...made, savedAt: new Date().toISOString() }));
  job.log.plan({ ...made, refusals: [] });
  if (made.refusals.length > 0) throw new DimsyncError(made.refusals);
  if (made.calls.length > 0) await write(job, { connection, plan: made, pullRequest }, "journal.jsonl");
}

export async function endExpiredGrants(job: Job): Promise<void> {
  const onProgress: ApplyOptions["onProgress"] = (progress) => {
    if (progress.phase === "planned") job.log.plan({ ...progress.plan, refusals: [] });
  };
  const options = { connection: await job.connection(), paths: [ACCESS_FOLDER], expiredOnly: true, onProgress };
  // A journal of its own, so that a rollback of the apply brings back nothing that has expired.
  await write(job, options, "expired.jsonl");
}

async function write(job: Job, options: ApplyOptions, journal: string): Promise<void> {
  const { actor, signal } = job;
  const result = await apply({ ...options, journal: `${KEPT}/${journal}`, commit: await headCommit(), actor, signal });
  job.log.applied(result);
  if (!result.ok) throw new DimsyncError(causesOf(result));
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
