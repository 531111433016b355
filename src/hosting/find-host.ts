import { isRecord, jsonIn } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import { FORM_FIELDS, formVariable } from "../model/request-form.js";
import type { Http } from "./api.js";
import { github } from "./github.js";
import { gitlab } from "./gitlab.js";
import type { FilledForm, Host, HostSetting } from "./host.js";

export type Variables = Readonly<Record<string, string | undefined>>;

interface Found {
  setting: HostSetting;
  connect(http: Http): Host;
}

/** The host whose runner set these variables. */
export async function findHost(env: Variables, readText: (file: string) => Promise<string>): Promise<Found> {
  const payloadIn = async (name: string): Promise<Record<string, unknown> | null> => {
    const file = env[name];
    return file ? parsePayload(await readText(file), name) : null;
  };
  if (env.GITHUB_ACTIONS === "true") return onGithub(env, (await payloadIn("GITHUB_EVENT_PATH")) ?? {});
  if (env.GITLAB_CI === "true") return onGitlab(env, await payloadIn("TRIGGER_PAYLOAD"));
  const hint = "On your own machine, use plan, apply and drift. `dimsync init --ci` writes the jobs that run this.";
  throw failure("usage", "dimsync ci runs only in a job of GitHub Actions or GitLab CI", hint);
}

function onGithub(env: Variables, payload: Record<string, unknown>): Found {
  const { repository, workflow_run: run } = payload;
  // A review cannot start a job on main itself. It starts an empty workflow, whose end starts the plan.
  const request = isRecord(run) && Array.isArray(run.pull_requests) ? run.pull_requests[0] : payload.pull_request;
  const name = required(env, "GITHUB_REPOSITORY");
  const mainBranch = isRecord(repository) ? repository.default_branch : undefined;
  const setting = {
    apiUrl: address(env, "GITHUB_API_URL"),
    token: env.GITHUB_TOKEN?.trim() ?? "",
    tokenName: "GITHUB_TOKEN",
    gitUser: "x-access-token",
    mainBranch: typeof mainBranch === "string" ? mainBranch : "main",
    runUrl: `${address(env, "GITHUB_SERVER_URL")}/${name}/actions/runs/${required(env, "GITHUB_RUN_ID")}`,
    event: isRecord(request) ? eventOf(request.number, request.merged === true) : null,
    form: issueForm(payload),
  };
  return { setting, connect: (http) => github(setting, name, http) };
}

/** Others can edit an issue. Only its author's own event counts, with the text that the issue had at that moment. */
function issueForm({ issue, sender }: Record<string, unknown>): FilledForm | null {
  if (!isRecord(issue) || !isRecord(issue.user) || !isRecord(sender) || sender.login !== issue.user.login) return null;
  const { number, body, state } = issue;
  return typeof number === "number" && state === "open" ? { id: number, answers: String(body ?? "") } : null;
}

function pipelineForm(env: Variables): FilledForm | null {
  const answers = Object.fromEntries(FORM_FIELDS.map(({ id }) => [id, env[formVariable(id)]]));
  return Object.values(answers).some(Boolean) ? { id: Number(required(env, "CI_PIPELINE_ID")), answers } : null;
}

function onGitlab(env: Variables, payload: Record<string, unknown> | null): Found {
  if (payload && payload.object_kind !== "merge_request") {
    throw failure("usage", "The trigger is not a merge request event", "Tick only those in the webhook.");
  }
  const request = isRecord(payload?.object_attributes) ? payload.object_attributes : {};
  const project = required(env, "CI_PROJECT_ID");
  const setting = {
    apiUrl: address(env, "CI_API_V4_URL"),
    token: env.GITLAB_TOKEN?.trim() ?? "",
    tokenName: "GITLAB_TOKEN",
    gitUser: "oauth2",
    caFile: env.CI_SERVER_TLS_CA_FILE || undefined,
    mainBranch: required(env, "CI_DEFAULT_BRANCH"),
    runUrl: address(env, "CI_JOB_URL"),
    event: payload && eventOf(request.iid, request.action === "merge"),
    form: pipelineForm(env),
  };
  return { setting, connect: (http) => gitlab(setting, project, http) };
}

/** No more comes from a payload: the rest may have changed while the job was queued. */
function eventOf(number: unknown, merged: boolean): HostSetting["event"] {
  if (typeof number === "number" && Number.isInteger(number)) return { number, merged };
  throw failure("usage", "The event that started this job has no pull request number");
}

function parsePayload(text: string, name: string): Record<string, unknown> {
  const payload = jsonIn(text);
  if (isRecord(payload)) return payload;
  throw failure("usage", `The file in ${name} does not hold an event`);
}

function required(env: Variables, name: string): string {
  const value = env[name];
  if (value) return value;
  throw failure("usage", `${name} is not set`, "The runner sets it: do not clear the job's variables.");
}

function address(env: Variables, name: string): string {
  const value = required(env, name).replace(/\/+$/, "");
  if (/^https?:\/\//.test(value) && URL.canParse(value)) return value;
  throw failure("usage", `${name} is not an http or https address`);
}
