import { allPages } from "./all-pages.js";

const { CI_API_V4_URL, CI_PROJECT_ID, CI_DEFAULT_BRANCH, CI_JOB_URL, GITLAB_TOKEN } = process.env;
const PROJECT = `projects/${CI_PROJECT_ID}`;

export const runUrl = CI_JOB_URL;

async function call(method, path, body) {
  if (!GITLAB_TOKEN) throw new Error("GITLAB_TOKEN is not set. It is protected: is this branch protected too?");
  const reply = await fetch(`${CI_API_V4_URL}/${path}`, {
    method,
    headers: { authorization: `Bearer ${GITLAB_TOKEN}`, "content-type": "application/json" },
    body: JSON.stringify(body),
  });
  if (!reply.ok) throw new Error(`GitLab answered ${method} ${path} with ${reply.status}`);
  return reply.json();
}

export function mergeRequest(request) {
  return call("GET", `${PROJECT}/merge_requests/${request}`);
}

export async function headOf(request) {
  return (await mergeRequest(request)).sha;
}

export async function mergedRequests(commit) {
  const requests = await allPages(call, `${PROJECT}/repository/commits/${commit}/merge_requests`);
  return requests
    .filter(({ state, target_branch }) => state === "merged" && target_branch === CI_DEFAULT_BRANCH)
    .map(({ iid, labels }) => ({ number: iid, labels }));
}

export function removeLabel(request, label) {
  return call("PUT", `${PROJECT}/merge_requests/${request}`, { remove_labels: label });
}

export async function ownComments(request) {
  const self = await call("GET", "user");
  const notes = await allPages(call, `${PROJECT}/merge_requests/${request}/notes`);
  return notes.filter(({ author }) => author.id === self.id);
}

export function saveComment(request, id, body) {
  const notes = `${PROJECT}/merge_requests/${request}/notes`;
  return id ? call("PUT", `${notes}/${id}`, { body }) : call("POST", notes, { body });
}

export async function ownOpenIssues() {
  const issues = await allPages(call, `${PROJECT}/issues`, { state: "opened", scope: "created_by_me" });
  return issues.map(({ iid, description }) => ({ number: iid, body: description }));
}

export function saveIssue(number, title, description) {
  if (number) return call("PUT", `${PROJECT}/issues/${number}`, { description });
  return call("POST", `${PROJECT}/issues`, { title, description });
}

export async function closeIssue(number, body) {
  await call("POST", `${PROJECT}/issues/${number}/notes`, { body });
  await call("PUT", `${PROJECT}/issues/${number}`, { state_event: "close" });
}
