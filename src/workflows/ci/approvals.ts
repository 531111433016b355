/**
 * Who approved what. A host stops people from approving their own pull requests, but a job is the author of those that
 * come from a form. So the jobs check that someone other than the form's author has approved: for the commit status,
 * and again before a merge is applied, because an administrator can merge without the status.
 */

import { fileIn, historyFile } from "../../files/history-branch.js";
import { commitsSince } from "../../files/past-commits.js";
import type { PullRequest } from "../../hosting/host.js";
import { formBehind } from "../../model/ci.js";
import { isRecord, jsonIn, memoize } from "../../model/collections.js";
import { type Diagnostic, errorOf, failure, newerVersion } from "../../model/diagnostic.js";
import { type Approval, isApprovedByAnother, requestMarksIn } from "../../model/request-form.js";
import { readState } from "../load/read-state.js";
import { type Job, optional } from "./job.js";
import type { JobHistory } from "./job-history.js";

/** A merged pull request, and who stands behind it. */
type Merge = PullRequest & Approval;

/** Null for a commit that was pushed directly. It rejects where the host does not answer. */
export type MergeOf = (commit: string) => Promise<Merge | null>;

export async function approvalOf({ host }: Job, { number, branch }: PullRequest): Promise<Approval> {
  const form = formBehind(branch);
  const approvedBy = await host.approvers(number);
  return form === null ? { approvedBy } : { approvedBy, requestedBy: await host.formAuthor(form) };
}

/** Asks the host once for each commit. After a failure it asks no more, since each call would wait and fail too. */
export function mergeFinder(job: Job): MergeOf {
  let failed: Promise<never> | undefined;
  return memoize(async (commit: string) => {
    if (failed) return failed;
    try {
      const request = await job.host.mergedAs(commit);
      return request && { ...request, ...(await approvalOf(job, request)) };
    } catch (error) {
      failed = Promise.reject(error);
      await optional(
        job,
        failed,
        "The apply goes on, with the revocation guard on and no pull request in the journal.",
      );
      throw error;
    }
  });
}

export interface HeldRequests {
  /** An error for each merged request that this run leaves out. */
  errors: Diagnostic[];
  /** One of them could not be taken out of the manifests, so the run must grant nothing. */
  entangled: boolean;
  /** For the history branch. Later runs start from this commit, so they must be told what to check again. */
  files: Record<string, string>;
}

/** Takes each merged request that lacks another person's approval out of the checkout's manifests. */
export async function holdUnapproved(job: Job, history: JobHistory, mergeOf: MergeOf): Promise<HeldRequests> {
  const { checkout, deployment } = job;
  const recent = await commitsSince(readState(history.portal, deployment.paths)?.commit, checkout.head);
  const file = `held/${historyFile(history.portal).replace(/jsonl$/, "json")}`;
  const earlier = heldCommits(file, history.tip === null ? null : await fileIn(history.tip, file));
  const held: HeldRequests = { errors: [], entangled: false, files: {} };
  const commits: string[] = [];
  for (const commit of new Set([...recent, ...earlier])) {
    const error = await mergeOf(commit).then(
      (merge) => merge && selfApproval(merge),
      async () => (earlier.includes(commit) || (await requestsAddedBy(job, commit))[0] ? unchecked(commit) : null),
    );
    if (!error) continue;
    const result = await checkout.takeBack(commit);
    // Git takes lines for deleted that a later commit has only moved or reformatted.
    const left = await requestsIn(job);
    const hasMoved = (await requestsAddedBy(job, commit)).some((mark) => left.includes(mark));
    if (result === "gone" && !hasMoved) continue;
    commits.push(commit);
    held.errors.push(error);
    held.entangled ||= result === "conflict" || hasMoved;
  }
  if (commits.join() !== earlier.join()) held.files[file] = `${JSON.stringify({ version: 1, commits })}\n`;
  return held;
}

/** The marks of the grants that come from a form: in the checkout, or in a commit. */
export async function requestsIn({ checkout }: Job, commit?: string): Promise<string[]> {
  return requestMarksIn(await checkout.linesWith("(requested by ", commit));
}

async function requestsAddedBy(job: Job, commit: string): Promise<string[]> {
  const marks = await requestsIn(job, commit);
  const before = marks.length > 0 ? await requestsIn(job, `${commit}^`).catch((): string[] => []) : [];
  return marks.filter((mark) => !before.includes(mark));
}

export function heldCommits(file: string, text: string | null): string[] {
  const stored = text === null ? { version: 1, commits: [] } : jsonIn(text);
  const { version, commits }: Record<string, unknown> = isRecord(stored) ? stored : {};
  if (typeof version === "number" && version > 1) throw newerVersion(file, "list of held requests", version);
  if (Array.isArray(commits) && commits.every((commit) => /^[0-9a-f]{40,64}$/.test(commit))) return commits;
  const hint = "Revert the commit that damaged it. Deleting it would let the requests in it be applied.";
  throw failure("bad-state", `${file} on the history branch is damaged`, hint);
}

function selfApproval(merge: Merge): Diagnostic | null {
  if (merge.requestedBy === undefined || isApprovedByAnother(merge)) return null;
  const why =
    merge.requestedBy === null
      ? "its form was deleted, so nobody can tell who asked"
      : `nobody but ${merge.requestedBy}, who asked for it, stands behind it`;
  const hint = "Revert that pull request. To get the access, fill in the form again and have someone else approve.";
  return errorOf("self-approval", `Pull request ${merge.number} is merged but not applied: ${why}`, hint);
}

function unchecked(commit: string): Diagnostic {
  const message = `The access request in ${commit} is not applied, because the host did not say who approved it`;
  return errorOf("host-failed", message, "The next run asks again.");
}
