import type { Finding } from "../../model/drift.js";
import { heldBackIn } from "../../model/run-report.js";
import { applyProblems, handChanges, type IssueText } from "../../render/ci/issue-texts.js";
import { drift } from "../apply/drift.js";
import { readState } from "../load/read-state.js";
import { applyManifests } from "./apply-manifests.js";
import { type MergeOf, mergeFinder } from "./approvals.js";
import { type CiOptions, type CiOutcome, compareOptions, type Job, optional, withJob } from "./job.js";
import { warnIfNightlyIsLate } from "./job-history.js";
import { Run } from "./run.js";

/** Applies the checked-out commit of the main branch. What it undoes, holds back or fails at goes in the issue. */
export function ciApply(options: CiOptions): Promise<CiOutcome> {
  return withJob(options, async (job) => {
    if (job.setting.event?.merged === false) {
      job.log.say("Nothing to apply: the event is not a merge.");
      return "done";
    }
    const run = new Run(job);
    const { report } = run;
    const mergeOf = mergeFinder(job);
    await run.step("The applied state", async () => void (await warnIfNightlyIsLate(job, await run.openHistory())));
    await run.step("The check for changes made by hand", () => reportHandChanges(run));
    await applyManifests(run, { mergeOf, maxRevoke: (await useLabel(job, mergeOf)) ? "100%" : undefined });

    if (report.failures.length + report.leftOut.length + heldBackIn(report).length > 0) {
      await optional(job, post(run, applyProblems(report)), "The issue does not tell what this run left undone.");
    }
    return run.finish();
  });
}

/** The label counts once, so it counts only if it could be taken off. */
async function useLabel(job: Job, mergeOf: MergeOf): Promise<boolean> {
  const { label } = job.deployment;
  const request = await mergeOf(job.checkout.head).catch(() => null);
  if (!request?.labels.includes(label)) return false;
  const removal = job.host.removeLabel(request.number, label).then(() => true);
  if (!(await optional(job, removal, "The apply goes on, with the revocation guard on."))) return false;
  job.log.say(`The label ${label} on pull request ${request.number} lifts the revocation guard for this run.`);
  return true;
}

/** It comes before the apply, so that nothing is undone unrecorded. Without a state, nobody can tell who changed what. */
async function reportHandChanges(run: Run): Promise<void> {
  const { job, report, history } = run;
  if (!history || !readState(history.portal, job.deployment.paths)) return;
  const found = await drift(await compareOptions(job));
  const isUndone = ({ kind, changedIn, gone }: Finding): boolean =>
    (changedIn === "portal" || changedIn === "both") &&
    !gone &&
    kind !== "dormant" &&
    !(kind === "missing" && job.noRegrant);
  const findings = found.findings.filter(isUndone);
  if (findings.length === 0) return;
  report.drift = { ...found, findings };
  job.log.drift(report.drift);
  await optional(job, run.saveSnapshot(), "Only the journal can bring back what the apply undoes.");
  const telling = post(run, handChanges(report)).then((opened) => (opened ? run.recordUndone() : undefined));
  await optional(job, telling, "The changes made by hand are in this log and the journal, and not in the issue.");
}

/** Opens the issue, or adds a comment to it. True if it opened it. */
async function post(run: Run, { title, body, fingerprint }: IssueText): Promise<boolean> {
  const { host } = run.job;
  const issue = await run.issue();
  if (!issue) return host.openIssue(title, body).then(() => true);
  // A merge starts two runs, and a problem can outlast many merges. Once is enough.
  const said = [issue, ...(await host.ownIssueComments(issue.id))];
  if (!said.some((one) => one.body.includes(fingerprint))) await host.commentOnIssue(issue.id, body);
  return false;
}
