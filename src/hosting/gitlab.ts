import { CHECK_NAME } from "../model/ci.js";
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

const STATES = { running: "running", passed: "success", failed: "failed" };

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
    async setCheck({ number, head }, state, description) {
      const { sha, ...where } = pipelineOf(await api.get(`${requests}/${number}`), head);
      const status = { name: CHECK_NAME, state: STATES[state], description, target_url: setting.runUrl };
      await api.write("POST", `${at}/statuses/${sha}`, { ...status, ...where });
    },

    async requestFrom(branch) {
      const filters = { state: "opened", source_branch: branch, target_branch: setting.mainBranch };
      return (await api.list<WireRequest>(requests, filters)).map(requestOf).find((one) => !one.fromFork) ?? null;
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

    async lastCommitTime(branch) {
      const found = await api.find<{ commit: { committed_date: string } }>(`${at}/repository/branches/${branch}`);
      return found?.commit.committed_date ?? null;
    },
  };
}

function requestOf(wire: WireRequest): PullRequest {
  return {
    number: wire.iid,
    url: wire.web_url,
    open: wire.state === "opened",
    base: wire.target_branch,
    head: wire.sha,
    fromFork: wire.source_project_id !== wire.target_project_id,
    labels: wire.labels,
  };
}

/**
 * A status blocks a merge only as a part of the merge request's own pipeline. A "merged results" pipeline runs on a
 * commit of its own. Where there is no pipeline for `head`, GitLab makes one for the status.
 */
function pipelineOf(request: WireRequest, head: string): { sha: string; pipeline_id?: number; ref?: string } {
  const pipeline = request.head_pipeline;
  const onMergedResult = pipeline?.ref === `refs/merge-requests/${request.iid}/merge` && request.sha === head;
  if (pipeline && (pipeline.sha === head || onMergedResult)) return { sha: pipeline.sha, pipeline_id: pipeline.id };
  return { sha: head, ref: request.source_branch };
}
