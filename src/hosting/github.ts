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
  head: { ref: string; sha: string; repo: { full_name: string } | null };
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
const STATES = { running: "pending", waiting: "pending", passed: "success", failed: "failure" };

/** github.com or GitHub Enterprise Server. `repository` is "owner/name". */
export function github(setting: HostSetting, repository: string, http: Http): Host {
  const api = new Api("GitHub", setting, http);
  const at = `/repos/${repository}`;
  const requestOf = ({ number, html_url, state, base, head, labels }: WireRequest): PullRequest => ({
    number,
    url: html_url,
    open: state === "open",
    base: base.ref,
    branch: head.ref,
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
      // Reviews come oldest first, and a person's last decision stands. A comment decides nothing.
      const decisions = reviews.filter(({ state }) => state !== "COMMENTED" && state !== "PENDING");
      const last = new Map(decisions.map(({ user, state }) => [user?.login ?? "ghost", state]));
      // Anyone who can push a branch can have a workflow approve.
      return [...last].filter(([login, state]) => state === "APPROVED" && login !== SELF).map(([login]) => login);
    },
    removeLabel: (number, label) => api.delete(`${at}/issues/${number}/labels/${encodeURIComponent(label)}`),
    setCheck: ({ head }, { name, state, description }) =>
      api.write("POST", `${at}/statuses/${head}`, {
        context: name,
        state: STATES[state],
        description,
        target_url: setting.runUrl,
      }),

    async requestFrom(branch) {
      const filters = { state: "open", base: setting.mainBranch, head: `${repository.split("/")[0]}:${branch}` };
      // GitHub ignores a `head` filter that it cannot make sense of, and then lists other people's pull requests.
      const open = (await api.list<WireRequest>(`${at}/pulls`, filters)).map(requestOf);
      return open.find((one) => one.branch === branch && !one.fromFork) ?? null;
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

    formAuthor: async (id) => (await api.find<WirePost>(`${at}/issues/${id}`))?.user?.login ?? null,
    formLink: (id) => `Closes #${id}.`,
    answerForm: addComment,
  };
}
