import { diffSnapshots } from "../../effective/diff.js";
import { historyFile, snapshotIn } from "../../files/history-branch.js";
import type { Post } from "../../hosting/host.js";
import { DimsyncError } from "../../model/diagnostic.js";
import { errorsOf, type RunReport } from "../../model/run-report.js";
import { keepingComment } from "../../render/ci/issue-texts.js";
import { takeSnapshot } from "../load/take-snapshot.js";
import { type CiOutcome, type Job, logFailure, manifestOptions, optional, outcomeOf } from "./job.js";
import { addToHistory, type JobHistory, openHistory } from "./job-history.js";

/** One run of `ci apply` or `ci nightly`: its steps, what they have found so far, and the issue that tells of it. */
export class Run {
  readonly job: Job;
  readonly report: RunReport;
  /** Null where the history branch could not be read. */
  history: JobHistory | null = null;
  #stopped = false;

  constructor(job: Job) {
    const { deployment, setting, checkout } = job;
    this.job = job;
    const found = { saved: null, since: null, drift: null, plan: null, applied: false };
    this.report = {
      deployment,
      runUrl: setting.runUrl,
      time: Date.now(),
      commit: checkout.head,
      ...found,
      failures: [],
      leftOut: [],
      notes: [],
    };
  }

  /** A step that fails is recorded, and the next one runs. True if it ran and did not fail. */
  async step(name: string, work: () => Promise<void>, { always = false } = {}): Promise<boolean> {
    if (this.#stopped && !always) return false;
    this.job.log.say(`== ${name}`);
    try {
      await work();
      return true;
    } catch (thrown) {
      const problems = logFailure(this.job, thrown);
      this.report.failures.push({ step: name, problems });
      // Each step would send the proxy its wrong password again, which can lock the account.
      this.#stopped ||=
        this.job.signal?.aborted || problems.code === "proxy-refused" || problems.code === "bad-connection";
      return false;
    }
  }

  async openHistory(): Promise<JobHistory> {
    this.history ??= await openHistory(this.job);
    return this.history;
  }

  async saveSnapshot(): Promise<void> {
    const { job, report } = this;
    const history = await this.openHistory();
    const { tip, portal } = history;
    const reading = tip === null ? Promise.resolve(null) : snapshotIn(tip, portal);
    const earlier = (await optional(job, reading, "The report cannot say who gained access.")) ?? undefined;
    const snapshot = await takeSnapshot({ ...(await manifestOptions(job)), earlier });
    await addToHistory(job, history, { snapshot });
    report.saved = { time: snapshot.time, object: `${history.tip}:${historyFile(snapshot.portal)}` };
    report.since = earlier ? diffSnapshots(earlier, snapshot) : null;
  }

  async issue(): Promise<Post | undefined> {
    const { host, deployment } = this.job;
    return (await host.ownOpenIssues()).find(({ body }) => body.startsWith(deployment.issueMarker));
  }

  /** The next night rewrites the issue, so a comment keeps the way back to what this run has undone. */
  async recordUndone(): Promise<void> {
    const body = keepingComment(this.report);
    const issue = body && (await this.issue());
    if (issue) await this.job.host.commentOnIssue(issue.id, body);
  }

  /** Logs what the apply left out, and tells how the job ends. */
  finish(): CiOutcome {
    if (this.report.leftOut.length > 0) logFailure(this.job, new DimsyncError(this.report.leftOut));
    return outcomeOf(errorsOf(this.report));
  }
}
