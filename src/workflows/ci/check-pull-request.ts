/** Plans a pull request, and puts the result on it. Only data in the manifests' folders is taken from the pull request. */

import type { Check, Post, PullRequest } from "../../hosting/host.js";
import { formBehind } from "../../model/ci.js";
import { DimsyncError, failure } from "../../model/diagnostic.js";
import type { Plan } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import { isApprovedByAnother } from "../../model/request-form.js";
import { isRefusal } from "../../model/run-report.js";
import { checkWords, type PullRequestCheck, planComment } from "../../render/ci/pull-request-texts.js";
import { weakenedRules } from "../../resolve/weakened-rules.js";
import { type PlanOptions, planWith } from "../apply/plan.js";
import type { PreparedRun } from "../apply/resume.js";
import { readManifests } from "../load/read-manifests.js";
import { withSource } from "../load/snapshot-source.js";
import { approvalOf } from "./approvals.js";
import { splitPlans } from "./compare-plans.js";
import { asFailure, type CiOutcome, compareOptions, type Job } from "./job.js";
import { openHistory, warnIfNightlyIsLate } from "./job-history.js";

type Findings = Omit<PullRequestCheck, "outcome">;

export async function checkPullRequest(job: Job, request: PullRequest): Promise<PullRequestCheck> {
  const { deployment } = job;
  const lifted = request.labels.includes(deployment.label);
  const found: Findings = { deployment, weakened: [], changesOtherFiles: false, lifted, warnings: [], approval: null };
  try {
    if (request.fromFork) {
      throw failure(
        "not-planned",
        "A fork gets no plan, because a plan shows the portal's data",
        "Push the branch to this repository.",
      );
    }
    if (!/^[0-9a-f]{40,64}$/.test(request.head))
      throw failure("not-planned", "The pull request has no commit", "Push its branch again.");
    found.warnings = await warnIfNightlyIsLate(job, await openHistory(job, request.head));
    const { main, own } = await planBoth(job, request, found);
    // A plan that goes past an error in the pull request itself says little about what its author means.
    if (!own.refusals.every(isRefusal)) throw new DimsyncError(own.refusals);
    job.log.plan(own);
    // It is read last, so that a slow run does not post an answer that a review has overtaken.
    if (formBehind(request.branch) !== null) found.approval = await approvalOf(job, request);
    return { ...found, outcome: { own, main } };
  } catch (thrown) {
    const problems = asFailure(thrown);
    job.log.problems(problems);
    return { ...found, outcome: { problems } };
  }
}

/** The plan of main, and the part that the pull request adds to it. */
async function planBoth(job: Job, request: PullRequest, found: Findings): Promise<{ main: Plan; own: Plan }> {
  const { checkout, deployment } = job;
  const changes = await checkout.changesIn(request.head);
  found.changesOtherFiles = changes.others;
  const options = { ...(await compareOptions(job)), maxRevoke: found.lifted ? "100%" : undefined };
  const plan = (more?: Pick<PlanOptions, "alsoJudgedBy">): Promise<PreparedRun> =>
    withSource(options, (source) => planWith(source, { ...options, ...more }));
  if (!changes.manifests) return plan().then((main) => splitPlans(main, main));

  // If main cannot be planned at all, this may be the pull request that repairs it.
  const main = await plan().catch((thrown: unknown) => {
    if (job.signal?.aborted || /^(?:proxy-refused|sign-in-failed)$/.test(asFailure(thrown).code)) throw thrown;
    return null;
  });
  const merged = await checkout.restoring(async () => {
    const copies = await checkout.copyAside(deployment.paths);
    await checkout.takeChanges(request.head);
    if (copies.length === 0) return plan();
    found.weakened = await weakenedRulesIn(deployment.paths, copies);
    return plan({ alsoJudgedBy: copies });
  });
  return splitPlans(main, merged);
}

/** Nothing is said of manifests that cannot be read, whose rules would all seem gone. The plan reports their errors. */
async function weakenedRulesIn(paths: readonly string[], copiesOfMain: readonly string[]): Promise<string[]> {
  const [problemsOnMain, problems] = [new Problems(), new Problems()];
  const [before, after] = [await readManifests(copiesOfMain, problemsOnMain), await readManifests(paths, problems)];
  return problems.errors > problemsOnMain.errors ? [] : weakenedRules(before, after);
}

/** A request that only waits for an approval is no failure of the job. */
export function checkOutcome({ outcome, approval }: PullRequestCheck): CiOutcome {
  if ("problems" in outcome) return "failed";
  const selfApproved = approval !== null && approval.approvedBy.length > 0 && !isApprovedByAnother(approval);
  return outcome.own.refusals.length > 0 || selfApproved ? "refused" : "done";
}

/** The comment comes first, so that no status says "passed" beside the plan of an older commit. */
export async function publishCheck(job: Job, request: PullRequest, check: PullRequestCheck): Promise<void> {
  const set = (state: Check["state"], description: string): Promise<void> =>
    job.host.setCheck(request, { name: job.deployment.check, state, description });
  try {
    await saveComment(job, request.number, planComment(check, request.head, job.setting.runUrl));
  } catch (error) {
    // A status that stayed pending would not tell anyone to act.
    await set("failed", "The plan could not be posted. Run the job again").catch(() => {});
    throw error;
  }
  const waits = check.approval !== null && !isApprovedByAnother(check.approval);
  await set(checkOutcome(check) !== "done" ? "failed" : waits ? "waiting" : "passed", checkWords(check));
}

async function saveComment({ host, deployment }: Job, number: number, body: string): Promise<void> {
  const own = async (): Promise<Post[]> =>
    (await host.ownComments(number)).filter((comment) => comment.body.startsWith(deployment.commentMarker));
  let comments = await own();
  if (comments.length === 0) {
    await host.addComment(number, body);
    // A pull request that is opened with a label starts two runs, and each may have added one.
    comments = await own();
  }
  const [first, ...others] = comments;
  if (first && first.body !== body) await host.editComment(number, first.id, body);
  for (const { id } of others) await host.deleteComment(number, id);
}
