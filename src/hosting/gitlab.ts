import { Api, type Http } from "./api.js";
import type { Host, HostSetting, Post, PullRequest } from "./host.js";

interface WireRequest {
  iid: number;
  web_url: string;
  state: string;
  sha: string;
  labels: string[];
  source_branch: string;
  target_branch: string;
  source_project_id: number;
  target_project_id: number;
  head_pipeline?: { id: number; sha: string; ref: string } | null;
}

/** GitLab does not let a status go back from running to pending. */
const STATES = { running: "running", waiting: "failed", passed: "success", failed: "failed" };

/** gitlab.com or a GitLab of one's own. */
export function gitlab(setting: HostSetting, projectId: string, http: Http): Host {
  const api = new Api("GitLab", setting, http);
  const at = `/projects/${projectId}`;
  const requests = `${at}/merge_requests`;

  const ownNotes = async (on: string): Promise<Post[]> => {
    const self = await api.get<{ id: number }>("/user");
    type Note = { id: number; body: string; author: { id: number } };
    const notes = await api.list<Note>(`${on}/notes`, { order_by: "created_at", sort: "asc" });
    return notes.filter(({ author }) => author.id === self.id).map(({ id, body }) => ({ id, body }));
  };

  // A job's own GITLAB_USER_LOGIN names whoever retried it last.
  const formAuthor = async (id: number): Promise<string | null> =>
    (await api.find<{ user: { username: string } | null }>(`${at}/pipelines/${id}`))?.user?.username ?? null;

  return {
    plansOwnRequests: true,

    pullRequest: async (number) => requestOf(await api.get(`${requests}/${number}`)),
    async mergedAs(commit) {
      const all = await api.list<WireRequest>(`${at}/repository/commits/${commit}/merge_requests`);
      const merged = all.find(({ state, target_branch }) => state === "merged" && target_branch === setting.mainBranch);
      return merged ? requestOf(merged) : null;
    },
    async approvers(number) {
      const approvals = await api.get<{ approved_by: { user: { username: string } }[] }>(
        `${requests}/${number}/approvals`,
      );
      return approvals.approved_by.map(({ user }) => user.username);
    },
    removeLabel: (number, label) => api.write("PUT", `${requests}/${number}`, { remove_labels: label }),
    async setCheck({ number, head }, { name, state, description }) {
      const { sha, ...where } = pipelineOf(await api.get(`${requests}/${number}`), head);
      const status = { name, state: STATES[state], description, target_url: setting.runUrl };
      await api.write("POST", `${at}/statuses/${sha}`, { ...status, ...where });
    },

    async requestFrom(branch) {
      const filters = { state: "opened", source_branch: branch, target_branch: setting.mainBranch };
      const open = (await api.list<WireRequest>(requests, filters)).map(requestOf);
      return open.find((one) => one.branch === branch && !one.fromFork) ?? null;
    },
    async openRequest(source_branch, title, description) {
      const fields = { source_branch, target_branch: setting.mainBranch, title, description };
      return requestOf(await api.write("POST", requests, { ...fields, remove_source_branch: true }));
    },
    editRequest: (number, description) => api.write("PUT", `${requests}/${number}`, { description }),
    closeRequest: (number) => api.write("PUT", `${requests}/${number}`, { state_event: "close" }),

    ownComments: (number) => ownNotes(`${requests}/${number}`),
    addComment: (number, body) => api.write("POST", `${requests}/${number}/notes`, { body }),
    editComment: (number, id, body) => api.write("PUT", `${requests}/${number}/notes/${id}`, { body }),
    deleteComment: (number, id) => api.delete(`${requests}/${number}/notes/${id}`),

    async ownOpenIssues() {
      const filters = { state: "opened", scope: "created_by_me" };
      const issues = await api.list<{ iid: number; description: string | null }>(`${at}/issues`, filters);
      return issues.map(({ iid, description }) => ({ id: iid, body: description ?? "" }));
    },
    openIssue: (title, description) => api.write("POST", `${at}/issues`, { title, description }),
    editIssue: (id, title, description) => api.write("PUT", `${at}/issues/${id}`, { title, description }),
    ownIssueComments: (id) => ownNotes(`${at}/issues/${id}`),
    commentOnIssue: (id, body) => api.write("POST", `${at}/issues/${id}/notes`, { body }),
    closeIssue: (id) => api.write("PUT", `${at}/issues/${id}`, { state_event: "close" }),

    formAuthor,
    formLink: (id) => `The form is pipeline ${id}.`,
    // A pipeline takes no comments, and a job's log is hard to find. A mention sends mail and adds a to-do item.
    async answerForm(id, body) {
      const fields = { title: `Access request ${id}`, description: `@${await formAuthor(id)}\n\n${body}` };
      const { iid } = await api.write<{ iid: number }>("POST", `${at}/issues`, fields);
      await api.write("PUT", `${at}/issues/${iid}`, { state_event: "close" });
    },
  };
}

function requestOf(wire: WireRequest): PullRequest {
  return {
    number: wire.iid,
    url: wire.web_url,
    open: wire.state === "opened",
    base: wire.target_branch,
    branch: wire.source_branch,
    head: wire.sha,
    fromFork: wire.source_project_id !== wire.target_project_id,
    labels: wire.labels,
  };
}

/** A status blocks a merge only as a part of the merge request's newest pipeline. With the jobs that `init` writes
 * there is none at first, and GitLab makes one for the status. A "merged results" pipeline runs on a commit of its own.
 */
function pipelineOf(request: WireRequest, head: string): { sha: string; pipeline_id?: number; ref?: string } {
  const pipeline = request.head_pipeline;
  const onMergedResult = pipeline?.ref === `refs/merge-requests/${request.iid}/merge` && request.sha === head;
  if (pipeline && (pipeline.sha === head || onMergedResult)) return { sha: pipeline.sha, pipeline_id: pipeline.id };
  return { sha: head, ref: request.source_branch };
}
