/** GitHub and GitLab behind one interface. A merge request is a pull request here. */

export interface PullRequest {
  number: number;
  url: string;
  open: boolean;
  /** The branch that it would be merged into. */
  base: string;
  /** Its newest commit. */
  head: string;
  fromFork: boolean;
  labels: string[];
}

export interface MergedRequest {
  number: number;
  url: string;
  labels: string[];
}

/** A comment or an issue. */
export interface Post {
  id: number;
  body: string;
}

type CheckState = "running" | "passed" | "failed";

/** What a job knows of itself from its variables. */
export interface HostSetting {
  apiUrl: string;
  /** Empty where it is not set. The first call then fails, so that a job can go on without the host. */
  token: string;
  /** The variable that holds the token. */
  tokenName: string;
  /** The user name that goes with the token when Git signs in. */
  gitUser: string;
  mainBranch: string;
  runUrl: string;
  /** The pull request whose event started the job. */
  event: { number: number; merged: boolean } | null;
}

export interface Host {
  /** Whether a pull request that is opened with the job's token starts the plan job. */
  plansOwnRequests: boolean;

  pullRequest(number: number): Promise<PullRequest>;
  /** The pull request that put this commit on the main branch. */
  mergedAs(commit: string): Promise<MergedRequest | null>;
  approvers(number: number): Promise<string[]>;
  removeLabel(number: number, label: string): Promise<void>;
  setCheck(request: PullRequest, state: CheckState, description: string): Promise<void>;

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

  /** When the branch's newest commit was made. Null where there is no such branch. */
  lastCommitTime(branch: string): Promise<string | null>;
}
