import { failure } from "../../model/diagnostic.js";
import { checkOutcome, checkPullRequest, publishCheck } from "./check-pull-request.js";
import { type CiOptions, type CiOutcome, withJob } from "./job.js";

/** Plans the pull request whose event started the job, and keeps one comment and one commit status on it. */
export function ciPlan(options: CiOptions): Promise<CiOutcome> {
  return withJob(options, async (job) => {
    const { host, setting, log, deployment } = job;
    if (!setting.event) {
      throw failure("usage", "No pull request started this job", "Compare the job with what `dimsync init` writes.");
    }
    const request = await host.pullRequest(setting.event.number);
    if (!request.open || request.base !== setting.mainBranch) {
      log.say(`Nothing to plan: this is not an open pull request for ${setting.mainBranch}.`);
      return "done";
    }
    // GitLab refuses this while another run has said the same. A lasting failure shows when the result is posted.
    await host.setCheck(request, { name: deployment.check, state: "running", description: "Planning" }).catch(() => {});
    const check = await checkPullRequest(job, request);

    // Runs are not cancelled, so a slow one must not replace what a newer one has said.
    const now = await host.pullRequest(request.number);
    if (now.head !== request.head || now.labels.includes(deployment.label) !== check.lifted) {
      log.say("The pull request has changed since this run began, so the comment is left to the newer run.");
      return "done";
    }
    await publishCheck(job, request, check);
    return checkOutcome(check);
  });
}
