import { execFileSync } from "node:child_process";
import { allPages } from "./all-pages.js";

const { GITHUB_SERVER_URL, GITHUB_REPOSITORY, GITHUB_RUN_ID } = process.env;
const SELF = "github-actions[bot]";

export const runUrl = `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/actions/runs/${GITHUB_RUN_ID}`;

function call(method, path, body) {
  const args = ["api", "--method", method, `repos/${GITHUB_REPOSITORY}/${path}`, ...(body ? ["--input", "-"] : [])];
  // A page of long comments is far above the default buffer of 1 MiB.
  return JSON.parse(execFileSync("gh", args, { input: JSON.stringify(body), encoding: "utf8", maxBuffer: Infinity }));
}

export function headOf(request) {
  return call("GET", `pulls/${request}`).head.sha;
}

export async function mergedRequests(commit) {
  const requests = await allPages(call, `commits/${commit}/pulls`);
  return requests
    .filter(({ merged_at, base }) => merged_at && base.ref === "main")
    .map(({ number, labels }) => ({ number, labels: labels.map(({ name }) => name) }));
}

export function removeLabel(request, label) {
  return call("DELETE", `issues/${request}/labels/${label}`);
}

export async function ownComments(request) {
  return (await allPages(call, `issues/${request}/comments`)).filter(({ user }) => user?.login === SELF);
}

export function saveComment(request, id, body) {
  return id ? call("PATCH", `issues/comments/${id}`, { body }) : call("POST", `issues/${request}/comments`, { body });
}

export async function ownOpenIssues() {
  const issues = await allPages(call, "issues", { state: "open", creator: SELF });
  return issues.filter((issue) => !issue.pull_request);
}

export function saveIssue(number, title, body) {
  return number ? call("PATCH", `issues/${number}`, { body }) : call("POST", "issues", { title, body });
}

export function closeIssue(number, body) {
  call("POST", `issues/${number}/comments`, { body });
  call("PATCH", `issues/${number}`, { state: "closed" });
}
