/** The pull requests that a job opens itself: for tidying, and for a request. */

import { describeCommit, isMerged } from "../../files/ci-checkout.js";
import type { PullRequest } from "../../hosting/host.js";
import { checkPullRequest, publishCheck } from "./check-pull-request.js";
import type { Job } from "./job.js";

interface OwnBranch {
  name: string;
  tip: { commit: string; content: string } | null;
  open: PullRequest | null;
  /** A person has added a commit that main lacks. A closed pull request does not make that safe to overwrite. */
  hasOthersWork: boolean;
}

export async function ownBranch({ host, remote }: Job, name: string): Promise<OwnBranch> {
  const open = await host.requestFrom(name);
  const commit = await remote.fetchTip(name, { withHistory: true });
  if (commit === null) return { name, open, tip: null, hasOthersWork: false };
  const { content, ours } = await describeCommit(commit);
  return { name, open, tip: { commit, content }, hasOthersWork: !ours && !(await isMerged(commit)) };
}

/** Puts the commit on the branch, and opens or updates its pull request. */
export async function proposeCommit(
  job: Job,
  { name, tip, open }: OwnBranch,
  commit: string,
  { title, body }: { title: string; body: string },
): Promise<PullRequest> {
  const { host, remote, log } = job;
  // A push dismisses approvals, so the same change is not pushed again.
  const head = tip && tip.content === (await describeCommit(commit)).content ? tip.commit : commit;
  if (head !== tip?.commit) await remote.push(head, name, tip?.commit);
  if (open) await host.editRequest(open.number, body);
  // The host may not have seen the push yet.
  const request = { ...(open ?? (await host.openRequest(name, title, body))), head };
  log.say(`The changes are in ${request.url}`);
  if (!host.plansOwnRequests) await publishCheck(job, request, await checkPullRequest(job, request));
  return request;
}
