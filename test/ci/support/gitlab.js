import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseAllDocuments } from "yaml";
import { folderWith } from "../../support/folder.js";
import { variablesFor } from "../../support/portal.js";
import { SERVICE_TOKEN, serveRoutes } from "./records.js";
import { filesIn } from "./shell.js";

const PROJECT = "https://gitlab.example.com/example/access";

function routesFor(records) {
  const at = "/api/v4/projects/9";
  const wire = (request) => {
    const sha = records.headOf(request);
    return {
      iid: request.id,
      web_url: `${PROJECT}/-/merge_requests/${request.id}`,
      sha,
      labels: request.labels,
      state: request.merged ? "merged" : request.closed ? "closed" : "opened",
      source_branch: request.branch,
      target_branch: "main",
      source_project_id: request.fork ? 10 : 9,
      target_project_id: 9,
      head_pipeline: { id: 500 + request.id, sha, ref: `refs/merge-requests/${request.id}/head`, ...request.pipeline },
    };
  };
  const notesOn = (on) => records.commentsOn(on).map(({ id, body, author }) => ({ id, body, author: { id: author } }));
  return {
    "GET /api/v4/user": () => ({ id: "bot" }),
    [`GET ${at}/merge_requests`]: ({ source_branch }) => records.openFrom(source_branch).map(wire),
    [`POST ${at}/merge_requests`]: ({ source_branch, title, description }) =>
      wire(records.request(source_branch, { title, body: description })),
    [`GET ${at}/merge_requests/:`]: (_, id) => wire(records.requests[id - 1]),
    [`PUT ${at}/merge_requests/:`]: ({ remove_labels, description, state_event }, id) =>
      remove_labels
        ? records.unlabel(id, remove_labels)
        : records.editRequest(id, description, state_event === "close"),
    [`GET ${at}/merge_requests/:/approvals`]: (_, id) => ({
      approved_by: records.requests[id - 1].approvers.map((username) => ({ user: { username } })),
    }),
    [`GET ${at}/repository/commits/:/merge_requests`]: (_, commit) => records.mergedAs(commit).map(wire),
    [`POST ${at}/statuses/:`]: ({ state, description, ...more }, commit) =>
      records.check(commit, { running: "running", success: "passed", failed: "failed" }[state], description, more),
    [`GET ${at}/pipelines/:`]: (_, id) => {
      const username = records.formAuthors.get(Number(id));
      return username && { user: { username } };
    },
    [`GET ${at}/merge_requests/:/notes`]: (_, on) => notesOn(on),
    [`POST ${at}/merge_requests/:/notes`]: ({ body }, id) => records.comment(id, body),
    [`PUT ${at}/merge_requests/:/notes/:`]: ({ body }, _, id) => Object.assign(records.comments[id - 1], { body }),
    [`DELETE ${at}/merge_requests/:/notes/:`]: (_fields, _on, id) => records.deleteComment(id),
    [`GET ${at}/issues`]: ({ scope, state }) =>
      records.issues
        .filter(({ open, author }) => (open || state !== "opened") && (author === "bot" || scope !== "created_by_me"))
        .map(({ id, body }) => ({ iid: id, description: body })),
    [`POST ${at}/issues`]: ({ title, description }) => ({ iid: records.issue(title, description).id }),
    [`PUT ${at}/issues/:`]: ({ title, description, state_event }, id) =>
      records.editIssue(id, title, description, state_event === "close"),
    [`GET ${at}/issues/:/notes`]: (_, on) => notesOn(on),
    [`POST ${at}/issues/:/notes`]: ({ body }, id) => records.comment(id, body),
  };
}

/** The configuration, with each input in its place. Like GitLab, it fails where one has neither value nor default. */
function configuration(folder, inputs) {
  const documents = parseAllDocuments(readFileSync(join(folder, ".gitlab-ci.yml"), "utf8")).map((one) => one.toJS());
  const inputFor = (_, name) => (inputs[name] ?? documents[0].spec.inputs[name].default).toString();
  const interpolate = (_, value) =>
    typeof value === "string" ? value.replace(/\$\[\[ inputs\.(\w+) \]\]/g, inputFor) : value;
  return JSON.parse(JSON.stringify(documents.at(-1)), interpolate);
}

/** As a job gets them: `$NAME` is expanded unless the variable says otherwise. */
function expandedVariables(variables = {}, env) {
  const expand = (text) => text.replace(/\$(\w+)/g, (_, name) => env[name] ?? "");
  const textOf = (one) => (one.expand === false ? one.value : expand(one.value ?? one));
  return Object.fromEntries(Object.entries(variables).map(([name, one]) => [name, textOf(one)]));
}

/** The jobs whose rules hold, by name. The rules are JavaScript too, but for the `$`. */
export function jobsFor(folder, env, inputs = {}) {
  const file = configuration(folder, inputs);
  const global = expandedVariables(file.variables, env);
  const ruleFor = ({ rules }) => {
    const rule = rules.find((one) =>
      new Function("env", `return ${one.if.replaceAll("$", "env.")}`)({ ...global, ...env }),
    );
    return rule?.when === "never" ? undefined : rule;
  };
  const whole = (job) => (job.extends ? { ...whole(file[job.extends]), ...job } : job);
  const withVariables = (job) => ({ ...job, variables: { ...global, ...job.variables, ...ruleFor(job).variables } });
  const due = Object.entries(file).filter(([, job]) => job.script && ruleFor(file.workflow) && ruleFor(job));
  return Object.fromEntries(due.map(([name, job]) => [name, withVariables(whole(job))]));
}

/** A stand-in for a GitLab of one's own. */
export async function onGitlab({ portal, repository, records, shell }) {
  const server = await serveRoutes(routesFor(records), records);
  const webhook = ({ id, merged }) => {
    const payload = { object_kind: "merge_request", object_attributes: { iid: id, action: merged ? "merge" : "open" } };
    return { TRIGGER_PAYLOAD: join(folderWith({ payload: JSON.stringify(payload) }), "payload") };
  };
  const runnerVariables = {
    GITLAB_CI: "true",
    GITLAB_USER_LOGIN: "merger",
    CI_API_V4_URL: `${server.url}/api/v4`,
    CI_DEFAULT_BRANCH: "main",
    CI_JOB_URL: `${PROJECT}/-/jobs/7`,
    CI_PROJECT_ID: "9",
  };
  const formVariables = ({ id, answers }) => ({
    ...expandedVariables(configuration(repository.folder, answers).variables, { GITLAB_TOKEN: SERVICE_TOKEN }),
    CI_PIPELINE_ID: String(id),
  });
  const variables = (request, token = SERVICE_TOKEN, form) => ({
    ...(form && formVariables(form)),
    ...runnerVariables,
    GITLAB_TOKEN: token,
    ...(request && webhook(request)),
  });
  return {
    variables,
    answerTo: ({ id }) => records.issues.findLast(({ title }) => title === `Access request ${id}`)?.body,
    /** Runs one job of the repository's own pipeline, as the runner would for this source. */
    async workflow(name, source, { request, form, inputs = form?.answers, sha = repository.tip("main"), more } = {}) {
      const onMain = { ...variables(request), ...variablesFor(portal), CI_COMMIT_BRANCH: "main" };
      const own = source === "merge_request_event" ? runnerVariables : onMain;
      const env = {
        ...own,
        ...more,
        CI_COMMIT_SHA: sha,
        CI_PIPELINE_SOURCE: source,
        CI_PIPELINE_ID: String(form?.id ?? 1),
      };
      const job = jobsFor(repository.folder, env, inputs)[name];
      if (!job) throw new Error(`${name} does not run on ${source}`);
      const folder = repository.checkOut(sha, { shallow: job.variables?.GIT_DEPTH !== "0" });
      const script = [job.before_script ?? [], job.script].flat().join("\n");
      const { code, log } = await shell().run(["-eo", "pipefail", "-c", script], folder, { ...job.variables, ...env });
      const kept = code === 0 || job.artifacts?.when === "always" ? job.artifacts?.paths : [];
      return { ok: code === 0, log, artifacts: filesIn(folder, kept ?? []) };
    },
  };
}
