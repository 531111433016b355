/** Plans a pull request, and puts the result on it. Only data under access/ is taken from the pull request. */
import { changesOtherFiles, copyOfMain, takeChanges, withManifestsRestored } from "../../files/ci-checkout.js";
import type { Post, PullRequest } from "../../hosting/host.js";
import { ACCESS_FOLDER, LABEL } from "../../model/ci.js";
import { failure } from "../../model/diagnostic.js";
import type { Plan } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import { COMMENT_MARKER, checkWords, planComment, type Review } from "../../render/ci/request-texts.js";
import { weakenedRules } from "../../resolve/weakened-rules.js";
import { plan } from "../apply/plan.js";
import { readManifests } from "../load/read-manifests.js";
import { asFailure, type CiOutcome, type Job, warnIfNightlyIsLate } from "./job.js";

export async function reviewRequest(job: Job, request: PullRequest): Promise<Review> {
  const lifted = request.labels.includes(LABEL);
  const found = {
    weakened: [] as string[],
    changesOtherFiles: false,
    lifted,
    warnings: await warnIfNightlyIsLate(job),
  };
  const planMerged = async (): Promise<Plan> => {
    const main = await copyOfMain();
    await takeChanges(request.head);
    if (main) found.weakened = await weakenedSince(main);
    return plan({
      connection: await job.connection(),
      paths: [ACCESS_FOLDER],
      ...(main && { alsoJudgedBy: [main] }),
      maxRevoke: lifted ? "100%" : undefined,
      signal: job.signal,
    });
  };
  try {
    if (request.fromFork) {
      const message = "A fork gets no plan, because a plan shows the portal's data";
      throw failure("not-planned", message, "Push the branch to this repository.");
    }
    await job.remote.fetchCommit(request.head);
    found.changesOtherFiles = await changesOtherFiles(request.head);
    const made = await withManifestsRestored(planMerged);
    job.log.plan(made);
    return { ...found, outcome: { plan: made } };
  } catch (thrown) {
    const problems = asFailure(thrown);
    job.log.problems(problems);
    return { ...found, outcome: { problems } };
  }
}

/** Nothing is said of manifests that cannot be read, whose rules would all seem gone. The plan reports their errors. */
async function weakenedSince(main: string): Promise<string[]> {
  const problems = new Problems();
  const after = await readManifests([ACCESS_FOLDER], problems);
  return problems.errors > 0 ? [] : weakenedRules(await readManifests([main], new Problems()), after);
}

export function outcomeOf({ outcome }: Review): CiOutcome {
  if (!("plan" in outcome)) return "failed";
  return outcome.plan.refusals.length > 0 ? "refused" : "done";
}

/** The comment comes first, so that no status says "passed" beside the plan of an older commit. */
export async function publishReview(job: Job, request: PullRequest, review: Review): Promise<void> {
  await saveComment(job, request.number, planComment(review, request.head, job.setting.runUrl));
  await job.host.setCheck(request, outcomeOf(review) === "done" ? "passed" : "failed", checkWords(review));
}

async function saveComment({ host }: Job, number: number, body: string): Promise<void> {
  const own = async (): Promise<Post[]> =>
    (await host.ownComments(number)).filter((comment) => comment.body.startsWith(COMMENT_MARKER));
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
