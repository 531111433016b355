import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { folderWith } from "../../support/folder.js";
import { variablesFor } from "../../support/portal.js";
import { EXAMPLE } from "./repository.js";
import { SERVICE_TOKEN, serveRoutes } from "./service.js";
import { filesIn } from "./shell.js";

function routesFor(records) {
  const at = "/projects/9";
  const wire = (request) => ({
    iid: request.id,
    sha: records.headOf(request),
    labels: request.labels,
    state: request.merged ? "merged" : "opened",
    target_branch: "main",
    source_project_id: request.fork ? 10 : 9,
    target_project_id: 9,
  });
  return {
    "GET /user": () => ({ id: "bot" }),
    [`GET ${at}/merge_requests/:`]: (_, id) => wire(records.requests[id - 1]),
    [`PUT ${at}/merge_requests/:`]: ({ remove_labels }, id) => records.unlabel(id, remove_labels),
    [`GET ${at}/repository/commits/:/merge_requests`]: (_, commit) => records.mergedAs(commit).map(wire),
    [`GET ${at}/merge_requests/:/notes`]: (_, on) =>
      records.commentsOn(on).map(({ id, body, author }) => ({ id, body, author: { id: author } })),
    [`POST ${at}/merge_requests/:/notes`]: ({ body }, id) => records.comment(id, body),
    [`PUT ${at}/merge_requests/:/notes/:`]: ({ body }, _, id) => Object.assign(records.comments[id - 1], { body }),
    [`GET ${at}/issues`]: ({ scope, state }) =>
      records.issues
        .filter(({ open, author }) => (open || state !== "opened") && (author === "bot" || scope !== "created_by_me"))
        .map(({ id, body }) => ({ iid: id, description: body })),
    [`POST ${at}/issues`]: ({ title, description }) => records.issue(title, description),
    [`PUT ${at}/issues/:`]: (fields, id) => records.editIssue(id, fields.description, fields.state_event === "close"),
    [`POST ${at}/issues/:/notes`]: ({ body }, id) => records.comment(id, body),
  };
}

/** The one job whose rules hold. The rules are JavaScript too, but for the `$`. */
function jobFor(env) {
  const file = parse(readFileSync(join(EXAMPLE, ".gitlab-ci.yml"), "utf8"));
  const holds = ({ rules }) =>
    rules.some((rule) => new Function("env", `return ${rule.if.replaceAll("$", "env.")}`)(env));
  const jobs = Object.values(file).filter((job) => job.script && holds(file.workflow) && holds(job));
  if (jobs.length !== 1) throw new Error(`${jobs.length} jobs run on ${env.CI_PIPELINE_SOURCE}`);
  return { ...file[jobs[0].extends], ...jobs[0] };
}

/** The events of a project on GitLab. Each runs the example's job for it. */
export async function onGitlab({ portal, repository, records, shell }) {
  const server = await serveRoutes(routesFor(records));
  const onMain = { CI_COMMIT_BRANCH: "main", GITLAB_TOKEN: SERVICE_TOKEN, ...variablesFor(portal) };
  const run = async (source, variables, sha = repository.tip("main")) => {
    const env = {
      GITLAB_CI: "true",
      GITLAB_USER_LOGIN: "merger",
      CI_API_V4_URL: server.url,
      CI_COMMIT_SHA: sha,
      CI_DEFAULT_BRANCH: "main",
      CI_JOB_URL: "https://gitlab.example.com/example/access/-/jobs/7",
      CI_PIPELINE_SOURCE: source,
      CI_PROJECT_ID: "9",
      ...variables,
    };
    const job = jobFor(env);
    const folder = repository.checkOut(sha, { shallow: job.variables?.GIT_DEPTH !== "0" });
    const script = [...(job.before_script ?? []), ...job.script].join("\n");
    const { code, log } = await shell.run(["-eo", "pipefail", "-c", script], folder, env);
    const kept = code === 0 || job.artifacts?.when === "always" ? job.artifacts?.paths : [];
    return { ok: code === 0, log, artifacts: filesIn(folder, kept ?? []) };
  };
  const trigger = (payload) => {
    const folder = folderWith({ payload: JSON.stringify(payload) });
    return run("trigger", { ...onMain, TRIGGER_PAYLOAD: join(folder, "payload") });
  };
  return {
    trigger,
    validate: (request) => run("merge_request_event", {}, records.headOf(request)),
    plan: (request) => trigger({ object_kind: "merge_request", object_attributes: { iid: request.id } }),
    push: (sha) => run("push", onMain, sha),
    applyByHand: () => run("web", onMain),
    nightlyApply: () => run("schedule", { ...onMain, CI_PIPELINE_SCHEDULE_DESCRIPTION: "apply" }),
    nightlyDrift: () => run("schedule", { ...onMain, CI_PIPELINE_SCHEDULE_DESCRIPTION: "drift" }),
  };
}
