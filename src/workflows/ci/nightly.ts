import { addToSummary } from "../../files/ci-checkout.js";
import { errorOf } from "../../model/diagnostic.js";
import { closingComment, isWorthAnIssue, nightlyIssue } from "../../render/ci/issue-texts.js";
import { TIDY_TITLE, tidyDescription } from "../../render/ci/pull-request-texts.js";
import { drift } from "../apply/drift.js";
import { tidy } from "../edit/tidy.js";
import { applyManifests } from "./apply-manifests.js";
import { mergeFinder } from "./approvals.js";
import { type CiOptions, type CiOutcome, compareOptions, manifestOptions, optional, withJob } from "./job.js";
import { ownBranch, proposeCommit } from "./own-branch.js";
import { Run } from "./run.js";

const UNRECORDED = errorOf(
  "apply-failed",
  "The apply only ends expired grants, because what else it would undo is in no snapshot and no issue",
  "Fix the failures above, and run the job again.",
);

/** Snapshot, report, apply and tidy, in that order. A step that fails stops only what it makes unsafe. */
export function ciNightly(options: CiOptions): Promise<CiOutcome> {
  return withJob(options, async (job) => {
    const run = new Run(job);
    const { report } = run;
    await run.step("The snapshot", () => run.saveSnapshot());
    const reported = await run.step("The drift report", () => reportDrift(run));
    const isRecorded = reported || report.saved !== null || report.drift?.findings.length === 0;
    await applyManifests(run, { mergeOf: mergeFinder(job), obstacle: isRecorded ? undefined : UNRECORDED });
    await run.step("The tidying", () => proposeTidying(run));

    const outcome = run.finish();
    await addToSummary(job.env.GITHUB_STEP_SUMMARY, nightlyIssue(report).body);
    await (isWorthAnIssue(report) ? saveIssue(run) : closeIssue(run));
    await optional(job, run.recordUndone(), "The next night's report will replace this one.");
    return outcome;
  });
}

async function reportDrift(run: Run): Promise<void> {
  const found = await drift(await compareOptions(run.job));
  run.report.drift = found;
  run.job.log.drift(found);
  if (found.findings.length > 0) await saveIssue(run);
}

async function saveIssue(run: Run): Promise<void> {
  const { host } = run.job;
  const { title, body } = nightlyIssue(run.report);
  const issue = await run.issue();
  await (issue ? host.editIssue(issue.id, title, body) : host.openIssue(title, body));
}

async function closeIssue(run: Run): Promise<void> {
  const { host, setting } = run.job;
  const issue = await run.issue();
  if (!issue) return;
  await host.commentOnIssue(issue.id, closingComment(setting.runUrl));
  await host.closeIssue(issue.id);
}

async function proposeTidying({ job, report }: Run): Promise<void> {
  const { host, checkout, log, deployment } = job;
  const { result, commit } = await checkout.restoring(async () => {
    const tidied = await tidy(await manifestOptions(job));
    return { result: tidied, commit: tidied.written ? await checkout.commit(TIDY_TITLE) : null };
  });
  for (const { file, line, message } of result.left) log.say(`${file}:${line} ${message}`);

  const branch = await ownBranch(job, deployment.tidyBranch);
  if (branch.hasOthersWork && branch.open)
    return log.say(`Someone has added to ${branch.open.url}, so it is left as it is.`);
  if (commit === null) {
    if (branch.open) await host.closeRequest(branch.open.number);
    return log.say("Nothing to tidy.");
  }
  if (branch.hasOthersWork) {
    const note = `The manifests need tidying, but someone has added to the branch ${branch.name}, so it is left as it is. Merge that work or delete the branch.`;
    report.notes.push(note);
    return log.say(note);
  }
  await proposeCommit(job, branch, commit, {
    title: TIDY_TITLE + deployment.suffix,
    body: tidyDescription(result, job.setting.runUrl),
  });
}
