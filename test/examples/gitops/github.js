import { runWorkflow } from "./run-workflow.js";
import { SERVICE_TOKEN, serveRoutes } from "./service.js";

const NAME = "example/access";

function routesFor(records) {
  const login = ({ author }) => (author === "bot" ? "github-actions[bot]" : author);
  const at = `/repos/${NAME}`;
  return {
    [`GET ${at}/pulls/:`]: (_, id) => ({ head: { sha: records.headOf(records.requests[id - 1]) } }),
    [`GET ${at}/commits/:/pulls`]: (_, commit) =>
      records.mergedAs(commit).map(({ id, labels }) => ({
        number: id,
        merged_at: "2026-01-05T10:00:00Z",
        base: { ref: "main" },
        labels: labels.map((name) => ({ name })),
      })),
    [`DELETE ${at}/issues/:/labels/:`]: (_, id, label) => records.unlabel(id, label),
    [`GET ${at}/issues/:/comments`]: (_, id) =>
      records.commentsOn(id).map((one) => ({ id: one.id, body: one.body, user: { login: login(one) } })),
    [`POST ${at}/issues/:/comments`]: ({ body }, id) => records.comment(id, body),
    [`PATCH ${at}/issues/comments/:`]: ({ body }, id) => Object.assign(records.comments[id - 1], { body }),
    [`GET ${at}/issues`]: ({ creator }) =>
      records.issues
        .filter((issue) => issue.open && (!creator || login(issue) === creator))
        .map(({ id, body }) => ({ number: id, body })),
    [`POST ${at}/issues`]: ({ title, body }) => records.issue(title, body),
    [`PATCH ${at}/issues/:`]: ({ body, state }, id) => records.editIssue(id, body, state === "closed"),
  };
}

/** The events of a repository on GitHub. Each runs the example's workflow for it. */
export async function onGithub({ portal, repository, records, shell }) {
  const server = await serveRoutes(routesFor(records));
  const secrets = { portal: { DIMSYNC_PORTAL: `${portal.url}\r\n${portal.token}\n` } };
  const run = (name, event_name, { sha = repository.tip("main"), event } = {}) => {
    const github = { event_name, event, sha, repository: NAME, token: SERVICE_TOKEN, run_attempt: 1 };
    const env = {
      STAND_IN_URL: server.url,
      GITHUB_ACTIONS: "true",
      GITHUB_ACTOR: "merger",
      GITHUB_REPOSITORY: NAME,
      GITHUB_RUN_ID: "7",
      GITHUB_SERVER_URL: "https://github.example.com",
      GITHUB_SHA: sha,
    };
    return runWorkflow(name, { github, secrets, repository, shell, env });
  };
  return {
    secrets,
    plan(request, sha = records.headOf(request)) {
      const head = { sha, repo: { full_name: request.fork ? "someone/access" : NAME } };
      const pull_request = { number: request.id, head, labels: request.labels.map((name) => ({ name })) };
      return run("plan", "pull_request_target", { event: { pull_request } });
    },
    push: (sha) => run("apply", "push", { sha }),
    applyByHand: () => run("apply", "workflow_dispatch"),
    nightlyApply: () => run("apply", "schedule"),
    nightlyDrift: () => run("drift", "schedule"),
  };
}
