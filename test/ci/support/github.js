import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { folderWith } from "../../support/folder.js";
import { runWorkflow } from "./github-runner.js";
import { SERVICE_TOKEN, serveRoutes } from "./records.js";
import { EXAMPLE } from "./repository.js";

const NAME = "example/access";
const SERVER = "https://github.example.com";
/** Where Enterprise Server has its API. */
const API = "/api/v3";

function wire(records, request) {
  return {
    number: request.id,
    html_url: `${SERVER}/${NAME}/pull/${request.id}`,
    state: request.merged || request.closed ? "closed" : "open",
    merged: Boolean(request.merged),
    merged_at: request.merged ? "2026-01-05T10:00:00Z" : null,
    base: { ref: "main" },
    head: {
      ref: request.branch,
      sha: records.headOf(request),
      repo: { full_name: request.fork ? "someone/access" : NAME },
    },
    labels: request.labels.map((name) => ({ name })),
  };
}

function routesFor(records) {
  const login = ({ author }) => (author === "bot" ? "github-actions[bot]" : author);
  const review = (state) => (name) => ({ state, user: { login: name } });
  const at = `${API}/repos/${NAME}`;
  const request = (one) => wire(records, one);
  return {
    // It ignores the filter `head`, as GitHub does with one that it cannot read.
    [`GET ${at}/pulls`]: () => records.requests.filter((one) => !one.merged && !one.closed).map(request),
    [`POST ${at}/pulls`]: ({ head, title, body }) => request(records.request(head, { title, body })),
    [`GET ${at}/pulls/:`]: (_, id) => request(records.requests[id - 1]),
    [`PATCH ${at}/pulls/:`]: ({ body, state }, id) => records.editRequest(id, body, state === "closed"),
    [`GET ${at}/pulls/:/reviews`]: (_, id) => [
      ...["changed.mind", "github-actions[bot]", ...records.requests[id - 1].approvers].map(review("APPROVED")),
      review("CHANGES_REQUESTED")("changed.mind"),
      ...records.requests[id - 1].approvers.map(review("COMMENTED")),
    ],
    [`GET ${at}/commits/:/pulls`]: (_, commit) => records.mergedAs(commit).map(request),
    [`POST ${at}/statuses/:`]: ({ state, description, context }, commit) =>
      records.check(commit, { pending: "running", success: "passed", failure: "failed" }[state], description, {
        name: context,
      }),
    [`GET ${at}/issues/:`]: (_, id) => {
      const login = records.formAuthors.get(Number(id));
      return login && { user: { login } };
    },
    [`DELETE ${at}/issues/:/labels/:`]: (_, id, label) => records.unlabel(id, label),
    [`GET ${at}/issues/:/comments`]: (_, id) =>
      records.commentsOn(id).map((one) => ({ id: one.id, body: one.body, user: { login: login(one) } })),
    [`POST ${at}/issues/:/comments`]: ({ body }, id) => records.comment(id, body),
    [`PATCH ${at}/issues/comments/:`]: ({ body }, id) => Object.assign(records.comments[id - 1], { body }),
    [`DELETE ${at}/issues/comments/:`]: (_, id) => records.deleteComment(id),
    [`GET ${at}/issues`]: ({ creator }) =>
      records.issues
        .filter((issue) => issue.open && (!creator || login(issue) === creator))
        .map(({ id, body }) => ({ number: id, body })),
    [`POST ${at}/issues`]: ({ title, body }) => records.issue(title, body),
    [`PATCH ${at}/issues/:`]: ({ title, body, state }, id) => records.editIssue(id, title, body, state === "closed"),
  };
}

/** The issue that GitHub makes of the example's form. */
function formEvent({ id, author, sender = author, answers }) {
  const fields = parse(readFileSync(join(EXAMPLE, ".github/ISSUE_TEMPLATE/request-access.yml"), "utf8")).body;
  const body = fields.map((field) => `### ${field.attributes.label}\r\n\r\n${answers[field.id] || "_No response_"}`);
  const issue = { number: id, state: "open", user: { login: author }, body: body.join("\r\n\r\n") };
  return { issue, sender: { login: sender }, repository: { private: true } };
}

/** A stand-in for GitHub Enterprise Server. */
export async function onGithub({ portal, repository, records, shell }) {
  const server = await serveRoutes(routesFor(records), records);
  const secrets = { portal: { DIMSYNC_PORTAL: `${portal.url}\r\n${portal.token}\n` } };
  const eventOf = (request, form) => (form ? formEvent(form) : request ? { pull_request: wire(records, request) } : {});
  const runnerVariables = (event) => ({
    GITHUB_ACTIONS: "true",
    GITHUB_ACTOR: "merger",
    GITHUB_API_URL: server.url + API,
    GITHUB_EVENT_PATH: join(folderWith({ event: JSON.stringify(event) }), "event"),
    GITHUB_REPOSITORY: NAME,
    GITHUB_RUN_ID: "7",
    GITHUB_SERVER_URL: SERVER,
  });
  return {
    secrets,
    variables: (request, token = SERVICE_TOKEN, form) => ({
      ...runnerVariables(eventOf(request, form)),
      GITHUB_TOKEN: token,
    }),
    answerTo: ({ id }) => records.commentsOn(id).at(-1)?.body,
    /** Runs the repository's own workflow, as the runner would for this event. */
    workflow(name, event_name, { request, form, inputs = {}, sha = repository.tip("main") } = {}) {
      const reviewed = { workflow_run: { pull_requests: request ? [{ number: request.id }] : [] } };
      const event = event_name === "workflow_run" ? reviewed : eventOf(request, form);
      const github = { event_name, event, sha, repository: NAME, token: SERVICE_TOKEN, run_attempt: 1 };
      const env = { ...runnerVariables(event), GITHUB_SHA: sha };
      return runWorkflow(name, { github, inputs, secrets, repository, shell: shell(), env });
    },
  };
}
