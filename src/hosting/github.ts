import { CHECK_NAME } from "../model/ci.js";
import { Api, type Http } from "./api.js";
import type { Host, HostSetting, Post, PullRequest } from "./host.js";

interface WireRequest {
  number: number;
  html_url: string;
  state: string;
  merged_at: string | null;
  labels: { name: string }[];
  base: { ref: string };
  /** `repo` is null once a fork is deleted. */
  head: { sha: string; repo: { full_name: string } | null };
}

interface WirePost {
  id: number;
  number: number;
  body: string | null;
  user: { login: string } | null;
  pull_request?: object;
}

/** Whom a job's own token acts as. */
const SELF = "github-actions[bot]";
const STATES = { running: "pending", passed: "success", failed: "failure" };

/** github.com or GitHub Enterprise Server. `repository` is "owner/name". */
export function github(setting: HostSetting, repository: string, http: Http): Host {
  const api = new Api("GitHub", setting, http);
  const at = `/repos/${repository}`;
  const requestOf = ({ number, html_url, state, base, head, labels }: WireRequest): PullRequest => ({
    number,
    url: html_url,
    open: state === "open",
    base: base.ref,
    head: head.sha,
    fromFork: head.repo?.full_name !== repository,
    labels: labels.map(({ name }) => name),
  });
  const addComment = (number: number, body: string): Promise<void> =>
    api.write("POST", `${at}/issues/${number}/comments`, { body });

  const ownComments = async (number: number): Promise<Post[]> => {
    const comments = await api.list<WirePost>(`${at}/issues/${number}/comments`);
    return comments.filter(({ user }) => user?.login === SELF).map(({ id, body }) => ({ id, body: body ?? "" }));
  };

  return {
    plansOwnRequests: false,

    pullRequest: async (number) => requestOf(await api.get(`${at}/pulls/${number}`)),
    async mergedAs(commit) {
      const requests = await api.list<WireRequest>(`${at}/commits/${commit}/pulls`);
      const merged = requests.find(({ merged_at, base }) => merged_at && base.ref === setting.mainBranch);
      return merged ? requestOf(merged) : null;
    },
    async approvers(number) {
      const reviews = await api.list<{ state: string; user: WirePost["user"] }>(`${at}/pulls/${number}/reviews`);
      // Reviews come oldest first, and a person's last verdict stands. A comment is no verdict.
      const verdicts = reviews.filter(({ state }) => state !== "COMMENTED" && state !== "PENDING");
      const last = new Map(verdicts.map(({ user, state }) => [user?.login ?? "ghost", state]));
      return [...last].filter(([, state]) => state === "APPROVED").map(([login]) => login);
    },
    removeLabel: (number, label) => api.delete(`${at}/issues/${number}/labels/${encodeURIComponent(label)}`),
    setCheck: ({ head }, state, description) =>
      api.write("POST", `${at}/statuses/${head}`, {
        context: CHECK_NAME,
        state: STATES[state],
        description,
        target_url: setting.runUrl,
      }),

    async requestFrom(branch) {
      const filters = { state: "open", base: setting.mainBranch, head: `${repository.split("/")[0]}:${branch}` };
      return (await api.list<WireRequest>(`${at}/pulls`, filters)).map(requestOf).find((one) => !one.fromFork) ?? null;
    },
    openRequest: async (head, title, body) =>
      requestOf(await api.write("POST", `${at}/pulls`, { head, base: setting.mainBranch, title, body })),
    editRequest: (number, body) => api.write("PATCH", `${at}/pulls/${number}`, { body }),
    closeRequest: (number) => api.write("PATCH", `${at}/pulls/${number}`, { state: "closed" }),

    ownComments,
    addComment,
    editComment: (_, id, body) => api.write("PATCH", `${at}/issues/comments/${id}`, { body }),
    deleteComment: (_, id) => api.delete(`${at}/issues/comments/${id}`),

    async ownOpenIssues() {
      const issues = await api.list<WirePost>(`${at}/issues`, { state: "open", creator: SELF });
      return issues.filter((one) => !one.pull_request).map(({ number, body }) => ({ id: number, body: body ?? "" }));
    },
    openIssue: (title, body) => api.write("POST", `${at}/issues`, { title, body }),
    editIssue: (id, title, body) => api.write("PATCH", `${at}/issues/${id}`, { title, body }),
    ownIssueComments: ownComments,
    commentOnIssue: addComment,
    closeIssue: (id) => api.write("PATCH", `${at}/issues/${id}`, { state: "closed" }),

    async lastCommitTime(branch) {
      const found = await api.find<{ commit: { commit: { committer: { date: string } } } }>(`${at}/branches/${branch}`);
      return found?.commit.commit.committer.date ?? null;
    },
  };
}
