/** What the three CI jobs share. */

import { Remote } from "../../files/ci-checkout.js";
import { HISTORY_BRANCH } from "../../files/history-branch.js";
import { readText } from "../../files/read-text.js";
import { findHost, type Variables } from "../../hosting/find-host.js";
import type { Host, HostSetting, Post } from "../../hosting/host.js";
import type { ApplyResult } from "../../model/apply-result.js";
import { type Diagnostic, type Diagnostics, DimsyncError, errorOf } from "../../model/diagnostic.js";
import type { Drift } from "../../model/drift.js";
import { DAY_MS } from "../../model/expiry-window.js";
import type { Plan } from "../../model/plan.js";
import { dayOf } from "../../model/words.js";
import type { Connection } from "../../portal/connection.js";
import { Secrets } from "../../portal/secrets.js";
import { Transport } from "../../portal/transport.js";
import { guardAdvice, ISSUE_MARKER } from "../../render/ci/issue-texts.js";

const HOST_TIMEOUT_MS = 30_000;
const LATE_MS = 2 * DAY_MS;

/** The job's log. */
export interface CiLog {
  /** Raw text. */
  say(sentence: string): void;
  problems(problems: Diagnostics): void;
  plan(plan: Plan): void;
  applied(result: ApplyResult): void;
  drift(drift: Drift): void;
}

export interface CiOptions {
  /** The runner's variables. */
  env: Variables;
  /** Asked for late, so that a missing secret is reported in the comment or the issue. */
  connection(): Promise<Connection>;
  log: CiLog;
  /** For the journal. */
  actor?: string | undefined;
  signal?: AbortSignal | undefined;
}

/** A job that fails has said why in its log. It was `refused` if nothing but a guard stood in its way. */
export type CiOutcome = "done" | "refused" | "failed";

export interface Job extends CiOptions {
  setting: HostSetting;
  host: Host;
  remote: Remote;
}

export async function withJob(options: CiOptions, run: (job: Job) => Promise<CiOutcome>): Promise<CiOutcome> {
  const { setting, connect } = await findHost(options.env, readText);
  const transport = new Transport(setting.apiUrl, HOST_TIMEOUT_MS, undefined);
  const secrets = new Secrets();
  if (setting.token) secrets.add(setting.token);
  const host = connect({
    send: (request, headers) => transport.send(request, headers),
    redact: (text) => secrets.redact(text),
  });
  try {
    return await run({ ...options, setting, host, remote: new Remote(setting.gitUser, setting.token) });
  } finally {
    await transport.close();
  }
}

/** Even a fault in dimsync must reach the comment or the issue, and leave the job's later steps to run. */
export function asFailure(thrown: unknown): DimsyncError {
  if (thrown instanceof DimsyncError) return thrown;
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  return new DimsyncError([errorOf("internal", message, "This is a fault in dimsync. Please report it.")]);
}

/** For what a job can do without. A failure is a warning, which ends with what follows from it. */
export async function optional<T>(job: Job, work: Promise<T>, consequence: string): Promise<T | null> {
  try {
    return await work;
  } catch (thrown) {
    const diagnostics = asFailure(thrown).diagnostics.map(({ hint = "", ...rest }): Diagnostic => {
      return { ...rest, severity: "warning", hint: `${hint} ${consequence}`.trim() };
    });
    job.log.problems({ diagnostics, omitted: 0 });
    return null;
  }
}

export async function ownIssue({ host }: Job): Promise<Post | undefined> {
  return (await host.ownOpenIssues()).find(({ body }) => body.startsWith(ISSUE_MARKER));
}

/** A schedule that has stopped cannot say so itself. */
export async function warnIfNightlyIsLate(job: Job): Promise<Diagnostic[]> {
  const time = await job.host.lastCommitTime(HISTORY_BRANCH).catch(() => null);
  if (time === null || !(Date.now() - Date.parse(time) > LATE_MS)) return [];
  const warning: Diagnostic = {
    severity: "warning",
    code: "nightly-late",
    message: `The nightly job has saved no snapshot since ${dayOf(time)}`,
    hint: "If it has stopped, expired grants stay live. Check its schedule, and that the schedule's owner is still there.",
  };
  job.log.problems({ diagnostics: [warning], omitted: 0 });
  return [warning];
}

/** Logs what stopped a step, with the advice that holds in a job. */
export function logFailure({ log }: Job, thrown: unknown): DimsyncError {
  const problems = asFailure(thrown);
  log.problems(problems);
  for (const advice of guardAdvice(problems)) log.say(advice);
  return problems;
}
