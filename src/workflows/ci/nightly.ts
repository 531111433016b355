import { diffSnapshots } from "../../effective/diff.js";
import {
  addToSummary,
  commitManifests,
  describeCommit,
  headCommit,
  withManifestsRestored,
} from "../../files/ci-checkout.js";
import { commitSnapshot, HISTORY_BRANCH, historyFile, snapshotIn } from "../../files/history-branch.js";
import { ACCESS_FOLDER, TIDY_BRANCH } from "../../model/ci.js";
import { type Diagnostic, type Diagnostics, failure } from "../../model/diagnostic.js";
import type { Drift } from "../../model/drift.js";
import type { Snapshot } from "../../model/snapshot.js";
import { closingComment, keepingComment, type Night, nightlyIssue } from "../../render/ci/issue-texts.js";
import { TIDY_TITLE, tidyDescription } from "../../render/ci/request-texts.js";
import { drift } from "../apply/drift.js";
import { plan } from "../apply/plan.js";
import { tidy } from "../edit/tidy.js";
import { takeSnapshot } from "../load/take-snapshot.js";
import { applyManifests, endExpiredGrants, mergedRequest } from "./apply-manifests.js";
import { asFailure, type CiOptions, type CiOutcome, type Job, logFailure, optional, ownIssue, withJob } from "./job.js";
import { publishReview, reviewRequest } from "./review-request.js";

const paths = [ACCESS_FOLDER];

/** Snapshot, report, expiry, apply and tidy, in that order. A step that fails stops only what it makes unsafe. */
export function ciNightly(options: CiOptions): Promise<CiOutcome> {
  return withJob(options, async (job) => {
    const night: Night = { saved: null, since: null, drift: null, unknownNames: null, applied: false, failures: [] };
    let stopped = false;
    const step = async (name: string, work: () => Promise<void>): Promise<boolean> => {
      if (stopped) return false;
      job.log.say(`== ${name}`);
      try {
        await work();
        return true;
      } catch (thrown) {
        const problems = logFailure(job, thrown);
        night.failures.push({ step: name, problems });
        // Each step would send the proxy its wrong password again, which can lock the account.
        stopped = job.signal?.aborted || problems.code === "proxy-refused";
        return false;
      }
    };

    await step("The snapshot", () => saveSnapshot(job, night));
    const reported = await step("The drift report", () => reportDrift(job, night));
    await step("The end of expired grants", () => endExpiredGrants(job));
    night.applied = await step("The apply", async () => {
      if (!reported && night.saved === null && night.drift?.findings.length !== 0) {
        const message = "The apply is held back, because what it would undo is in no snapshot and no issue";
        throw failure("apply-failed", message, "Fix the failures above, and run the job again.");
      }
      // A user who was deleted from the portal must not hold up everyone else's access.
      await applyManifests(job, await mergedRequest(job), { skipMissing: true });
    });
    const refused = !night.applied && night.failures.at(-1)?.problems.refused;
    await step("The tidying", () => proposeTidying(job));

    await addToSummary(job.env.GITHUB_STEP_SUMMARY, nightlyIssue(night, job.setting.runUrl).body);
    const isQuiet = night.failures.length === 0 && !night.drift?.drifted && !night.unknownNames;
    await (isQuiet ? closeIssue(job) : saveIssue(job, night));
    // A refused apply has undone nothing, so the next night's report has it all again.
    if (!refused) await optional(job, recordUndone(job, night), "The next night's report will replace this one.");
    if (night.failures.length === 0) return "done";
    return night.failures.every(({ problems }) => problems.refused) ? "refused" : "failed";
  });
}

async function saveSnapshot(job: Job, night: Night): Promise<void> {
  const now = await takeSnapshot({ connection: await job.connection(), paths, signal: job.signal });
  const tip = await job.remote.fetchTip(HISTORY_BRANCH);
  const commit = await commitSnapshot(now, tip);
  await job.remote.push(commit, HISTORY_BRANCH);
  night.saved = { time: now.time, object: `${commit}:${historyFile(now.portal)}`, manifests: await headCommit() };
  job.log.say(`Saved to the branch ${HISTORY_BRANCH}.`);
  if (tip) night.since = await optional(job, changesSince(tip, now), "The report cannot say who gained access.");
}

async function changesSince(commit: string, after: Snapshot): Promise<Night["since"]> {
  const before = await snapshotIn(commit, after.portal);
  return before && diffSnapshots(before, after);
}

async function reportDrift(job: Job, night: Night): Promise<void> {
  night.drift = await drift({ connection: await job.connection(), paths, skipMissing: true, signal: job.signal });
  job.log.drift(night.drift);
  if (night.drift.drifted) await saveIssue(job, night);
  night.unknownNames = await unknownNames(job, night.drift);
}

/** Not every unknown name stops a merge: a waived user's does not. A plan that skips nothing tells which. */
async function unknownNames(job: Job, { warnings, omittedWarnings }: Drift): Promise<Diagnostics | null> {
  const isUnknown = ({ code }: Diagnostic): boolean => code === "unknown-user" || code === "unknown-value";
  if (omittedWarnings === 0 && !warnings.some(isUnknown)) return null;
  try {
    await plan({ connection: await job.connection(), paths, signal: job.signal });
    return null;
  } catch (thrown) {
    const problems = asFailure(thrown);
    if (problems.diagnostics.some(isUnknown)) return problems;
    throw problems;
  }
}

async function recordUndone(job: Job, night: Night): Promise<void> {
  const body = keepingComment(night, job.setting.runUrl);
  const issue = body && (await ownIssue(job));
  if (issue) await job.host.commentOnIssue(issue.id, body);
}

async function saveIssue(job: Job, night: Night): Promise<void> {
  const { title, body } = nightlyIssue(night, job.setting.runUrl);
  const issue = await ownIssue(job);
  await (issue ? job.host.editIssue(issue.id, title, body) : job.host.openIssue(title, body));
}

async function closeIssue(job: Job): Promise<void> {
  const issue = await ownIssue(job);
  if (!issue) return;
  await job.host.commentOnIssue(issue.id, closingComment(job.setting.runUrl));
  await job.host.closeIssue(issue.id);
}

async function proposeTidying(job: Job): Promise<void> {
  const { host, remote, log, signal } = job;
  const connection = await job.connection();
  const { result, commit } = await withManifestsRestored(async () => ({
    result: await tidy({ connection, paths, signal }),
    commit: await commitManifests(TIDY_TITLE),
  }));
  for (const { file, line, message } of result.left) log.say(`${file}:${line} ${message}`);

  const open = await host.requestFrom(TIDY_BRANCH);
  const tip = await remote.fetchTip(TIDY_BRANCH);
  const pushed = tip === null ? null : await describeCommit(tip);
  if (open && pushed?.ours === false) return log.say(`Someone has added to ${open.url}, so it is left as it is.`);
  if (commit === null) {
    if (open) await host.closeRequest(open.number);
    return log.say("Nothing to tidy.");
  }

  // A push dismisses approvals, so the same change is not pushed again.
  const head = tip !== null && pushed?.content === (await describeCommit(commit)).content ? tip : commit;
  if (head !== tip) await remote.push(head, TIDY_BRANCH, tip ?? undefined);
  const description = tidyDescription(result, job.setting.runUrl);
  if (open) await host.editRequest(open.number, description);
  // The host may not have seen the push yet.
  const request = { ...(open ?? (await host.openRequest(TIDY_BRANCH, TIDY_TITLE, description))), head };
  log.say(`The changes are in ${request.url}`);
  if (!host.plansOwnRequests) await publishReview(job, request, await reviewRequest(job, request));
}
