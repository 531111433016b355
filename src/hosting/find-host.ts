import { isRecord, jsonIn } from "../model/collections.js";
import { failure } from "../model/diagnostic.js";
import type { Http } from "./api.js";
import { github } from "./github.js";
import { gitlab } from "./gitlab.js";
import type { Host, HostSetting } from "./host.js";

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

function onGithub(env: Variables, { pull_request: request, repository }: Record<string, unknown>): Found {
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
  };
  return { setting, connect: (http) => github(setting, name, http) };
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
    mainBranch: required(env, "CI_DEFAULT_BRANCH"),
    runUrl: address(env, "CI_JOB_URL"),
    event: payload && eventOf(request.iid, request.action === "merge"),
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
