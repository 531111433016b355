/** GitHub and GitLab behind one interface. A merge request is a pull request here. */

import type { FormAnswers } from "../model/request-form.js";

export interface PullRequest {
  number: number;
  url: string;
  open: boolean;
  /** The branch that it would be merged into. */
  base: string;
  /** The branch that it comes from. Unlike its text, nobody can change that later. */
  branch: string;
  /** Its newest commit. */
  head: string;
  fromFork: boolean;
  labels: string[];
}

/** A comment or an issue. */
export interface Post {
  id: number;
  body: string;
}

/** A commit status. Only `passed` lets a pull request be merged. */
export interface Check {
  name: string;
  state: "running" | "waiting" | "passed" | "failed";
  description: string;
}

/** A request form that someone has filled in. */
export interface FilledForm {
  /** The number of its issue on GitHub, or the id of its pipeline on GitLab. */
  id: number;
  /** The issue's text, or the pipeline's inputs. */
  answers: string | FormAnswers;
}

/** What a job knows of itself from its variables. */
export interface HostSetting {
  apiUrl: string;
  /** Empty where it is not set. The first call then fails, so that a job can go on without the host. */
  token: string;
  /** The variable that holds the token. */
  tokenName: string;
  /** The user name that goes with the token when Git signs in. */
  gitUser: string;
  /** A file with the certificates that the runner trusts for this host, if it names one. */
  caFile?: string | undefined;
  mainBranch: string;
  runUrl: string;
  /** The pull request whose event started the job. */
  event: { number: number; merged: boolean } | null;
  /** The form that started the job. */
  form: FilledForm | null;
}

export interface Host {
  /** Whether a pull request that is opened with the job's token starts the plan job. */
  plansOwnRequests: boolean;

  pullRequest(number: number): Promise<PullRequest>;
  /** The pull request that put this commit on the main branch. */
  mergedAs(commit: string): Promise<PullRequest | null>;
  /** The people whose approval stands. A job's own approval does not count. */
  approvers(number: number): Promise<string[]>;
  removeLabel(number: number, label: string): Promise<void>;
  setCheck(request: PullRequest, check: Check): Promise<void>;

  /** The open pull request from a branch of this repository. */
  requestFrom(branch: string): Promise<PullRequest | null>;
  openRequest(branch: string, title: string, body: string): Promise<PullRequest>;
  editRequest(number: number, body: string): Promise<void>;
  closeRequest(number: number): Promise<void>;

  /** Those written with the job's token, oldest first. */
  ownComments(number: number): Promise<Post[]>;
  addComment(number: number, body: string): Promise<void>;
  editComment(number: number, id: number, body: string): Promise<void>;
  deleteComment(number: number, id: number): Promise<void>;

  /** Those opened with the job's token. */
  ownOpenIssues(): Promise<Post[]>;
  openIssue(title: string, body: string): Promise<void>;
  editIssue(id: number, title: string, body: string): Promise<void>;
  ownIssueComments(id: number): Promise<Post[]>;
  commentOnIssue(id: number, body: string): Promise<void>;
  closeIssue(id: number): Promise<void>;

  /** Who filled in a form, by the host's own record, which nobody can edit. Null where that was deleted. */
  formAuthor(id: number): Promise<string | null>;
  /** The line of a pull request's description that links it to its form. */
  formLink(id: number): string;
  /** Puts an answer where the form's author will see it. */
  answerForm(id: number, body: string): Promise<void>;
}
