import { headCommit } from "../../files/ci-checkout.js";
import type { MergedRequest } from "../../hosting/host.js";
import { LABEL } from "../../model/ci.js";
import type { DimsyncError } from "../../model/diagnostic.js";
import { failedApply } from "../../render/ci/issue-texts.js";
import { applyManifests, mergedRequest } from "./apply-manifests.js";
import {
  type CiOptions,
  type CiOutcome,
  type Job,
  logFailure,
  optional,
  ownIssue,
  warnIfNightlyIsLate,
  withJob,
} from "./job.js";

/** Applies the checked-out commit of the main branch. A failure goes in the issue. */
export function ciApply(options: CiOptions): Promise<CiOutcome> {
  return withJob(options, async (job) => {
    if (job.setting.event?.merged === false) {
      job.log.say("Nothing to apply: the event is not a merge.");
      return "done";
    }
    try {
      const request = await mergedRequest(job);
      await applyManifests(job, request, { maxRevoke: (await useLabel(job, request)) ? "100%" : undefined });
      await warnIfNightlyIsLate(job);
      return "done";
    } catch (thrown) {
      const problems = logFailure(job, thrown);
      await optional(job, report(job, problems), "The failure is not in the issue.");
      return problems.refused ? "refused" : "failed";
    }
  });
}

/** The label counts once, so it counts only if it could be taken off. */
async function useLabel(job: Job, request: MergedRequest | null): Promise<boolean> {
  if (!request?.labels.includes(LABEL)) return false;
  const removal = job.host.removeLabel(request.number, LABEL).then(() => true);
  if (!(await optional(job, removal, "The apply goes on, with the revocation guard on."))) return false;
  job.log.say(`The label ${LABEL} on pull request ${request.number} lifts the revocation guard for this run.`);
  return true;
}

async function report(job: Job, problems: DimsyncError): Promise<void> {
  const commit = await headCommit();
  const { title, body, cause } = failedApply(problems, commit, job.setting.runUrl);
  const issue = await ownIssue(job);
  if (!issue) return job.host.openIssue(title, body);
  // A merge starts two runs, and the second need not repeat the first.
  const said = [issue, ...(await job.host.ownIssueComments(issue.id))];
  if (!said.some((post) => post.body.includes(cause))) await job.host.commentOnIssue(issue.id, body);
}
