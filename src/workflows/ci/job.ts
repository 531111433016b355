/** What the CI jobs share. */

import { rootCertificates } from "node:tls";
import { Checkout } from "../../files/ci-checkout.js";
import { Remote } from "../../files/git-remote.js";
import { readText } from "../../files/read-text.js";
import { findHost, type Variables } from "../../hosting/find-host.js";
import type { Host, HostSetting } from "../../hosting/host.js";
import type { ApplyResult } from "../../model/apply-result.js";
import type { Deployment } from "../../model/ci.js";
import { type Diagnostic, type Diagnostics, DimsyncError, errorOf } from "../../model/diagnostic.js";
import type { Drift } from "../../model/drift.js";
import type { Plan } from "../../model/plan.js";
import { isRefusal } from "../../model/run-report.js";
import type { Connection } from "../../portal/connection.js";
import { Secrets } from "../../portal/secrets.js";
import { Transport } from "../../portal/transport.js";
import { guardAdvice } from "../../render/ci/issue-texts.js";
import type { CompareOptions, ManifestOptions, PortalOptions } from "../options.js";
import { deploymentOf } from "./deployment.js";

const HOST_TIMEOUT_MS = 30_000;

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
  /** The manifests that this job serves. The default is `access`. */
  paths?: readonly string[] | undefined;
  noRegrant?: boolean | undefined;
  /** For the journal. */
  actor?: string | undefined;
  signal?: AbortSignal | undefined;
}

/** A job that fails has said why in its log. It was `refused` if nothing but a guard or a rule stood in its way. */
export type CiOutcome = "done" | "refused" | "failed";

export interface Job extends CiOptions {
  setting: HostSetting;
  host: Host;
  remote: Remote;
  deployment: Deployment;
  checkout: Checkout;
}

export async function withJob(options: CiOptions, run: (job: Job) => Promise<CiOutcome>): Promise<CiOutcome> {
  const { setting, connect } = await findHost(options.env, readText);
  const deployment = deploymentOf(options.paths);
  const checkout = await Checkout.open(deployment.folders);
  const ca = setting.caFile && [...rootCertificates, await readText(setting.caFile)];
  const transport = new Transport(setting.apiUrl, HOST_TIMEOUT_MS, ca ? { ca } : undefined);
  const secrets = new Secrets();
  if (setting.token) secrets.add(setting.token);
  const host = connect({
    send: (request, headers) => transport.send(request, headers),
    redact: (text) => secrets.redact(text),
  });
  try {
    return await run({ ...options, setting, host, remote: new Remote(setting), deployment, checkout });
  } finally {
    await transport.close();
  }
}

/** What every command that a job runs on the manifests takes. */
export async function manifestOptions({
  connection,
  deployment,
  signal,
}: Job): Promise<PortalOptions & ManifestOptions> {
  return { connection: await connection(), paths: deployment.paths, signal };
}

/** Nobody watches a job, so one problem must hold back only what depends on it. */
export async function compareOptions(job: Job): Promise<CompareOptions> {
  return { ...(await manifestOptions(job)), keepGoing: true, noRegrant: job.noRegrant };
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

/** Logs what stopped a step, with the advice that holds in a job. */
export function logFailure({ log, deployment }: Job, thrown: unknown): DimsyncError {
  const problems = asFailure(thrown);
  log.problems(problems);
  for (const advice of guardAdvice(problems, deployment)) log.say(advice);
  return problems;
}

export function outcomeOf(errors: readonly Diagnostic[]): CiOutcome {
  if (errors.length === 0) return "done";
  return errors.every(isRefusal) ? "refused" : "failed";
}
