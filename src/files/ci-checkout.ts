/** What a CI job does with Git. The working directory is its own checkout of the main branch. */

import { appendFile, cp, rm } from "node:fs/promises";
import { ACCESS_FOLDER } from "../model/ci.js";
import { type DimsyncError, failure } from "../model/diagnostic.js";
import { AUTHOR, askGit, commitTree, git } from "./git.js";

const MAIN_COPY = `.dimsync/main/${ACCESS_FOLDER}`;
const LINK_OR_SUBMODULE = /^(?:120000|160000) /m;

/** The repository on the host, which the job's token signs in to. */
export class Remote {
  readonly #user: string;
  readonly #token: string;

  constructor(user: string, token: string) {
    this.#user = user;
    this.#token = token;
  }

  /** With the history that a merge needs. */
  async fetchCommit(commit: string): Promise<void> {
    if (!/^[0-9a-f]{40,64}$/.test(commit)) throw notPlanned("The pull request has no commit", "Push its branch again.");
    const shallow = (await git(["rev-parse", "--is-shallow-repository"])) === "true";
    await this.#git(["fetch", "--no-tags", ...(shallow ? ["--unshallow"] : []), "origin", commit]);
  }

  /** Fetches a branch's newest commit alone. Null where there is no such branch. */
  async fetchTip(branch: string): Promise<string | null> {
    const ref = `refs/heads/${branch}`;
    const lines = (await this.#git(["ls-remote", "origin", ref])).split("\n");
    if (!lines.some((line) => line.endsWith(`\t${ref}`))) return null;
    await this.#git(["fetch", "--no-tags", "--depth", "1", "origin", ref]);
    return git(["rev-parse", "FETCH_HEAD"]);
  }

  /** With `replacing`, the push may drop that commit of the branch, and no newer one. */
  async push(commit: string, branch: string, replacing?: string): Promise<void> {
    const lease = replacing ? [`--force-with-lease=refs/heads/${branch}:${replacing}`] : [];
    await this.#git(["push", "--quiet", ...lease, "origin", `${commit}:refs/heads/${branch}`]);
  }

  /** The token goes into no file and no argument, and only to the remote's own host. */
  async #git(args: string[]): Promise<string> {
    const url = await git(["remote", "get-url", "origin"]);
    if (!this.#token || !/^https?:/.test(url)) return git(args);
    const key = `http.${new URL(url).origin}/.extraHeader`;
    const header = `Authorization: Basic ${Buffer.from(`${this.#user}:${this.#token}`).toString("base64")}`;
    const first = Number(process.env.GIT_CONFIG_COUNT ?? 0);
    const env: Record<string, string> = { GIT_CONFIG_COUNT: String(first + 2) };
    // The empty value drops a header that the checkout may have left, since a host refuses two.
    for (const [index, value] of ["", header].entries()) {
      env[`GIT_CONFIG_KEY_${first + index}`] = key;
      env[`GIT_CONFIG_VALUE_${first + index}`] = value;
    }
    return git(args, { env });
  }
}

export function headCommit(): Promise<string> {
  return git(["rev-parse", "HEAD"]);
}

/** Keeps the main branch's manifests aside, and gives their folder. Null where it has none. */
export async function copyOfMain(): Promise<string | null> {
  await rm(MAIN_COPY, { recursive: true, force: true });
  if ((await git(["ls-tree", "HEAD", "--", ACCESS_FOLDER])) === "") return null;
  await cp(ACCESS_FOLDER, MAIN_COPY, { recursive: true, verbatimSymlinks: true });
  return MAIN_COPY;
}

export async function changesOtherFiles(commit: string): Promise<boolean> {
  return (
    (await git(["diff", "--name-only", "--no-renames", `HEAD...${commit}`, "--", ".", `:!${ACCESS_FOLDER}`])) !== ""
  );
}

/**
 * Adds a pull request's changes under access/, and nothing else of it. A copy of its whole folder would not do: on a
 * branch that is behind, the plan would undo what was merged since.
 */
export async function takeChanges(commit: string): Promise<void> {
  if (LINK_OR_SUBMODULE.test(await git(["ls-tree", "-r", commit, "--", ACCESS_FOLDER]))) {
    throw notPlanned(`${ACCESS_FOLDER}/ holds a symbolic link or a submodule`, "Put the files themselves there.");
  }
  // The patch stays in a file, because a table's bytes need not be UTF-8.
  const patch = await git(["rev-parse", "--git-path", "dimsync.patch"]);
  const base = await git(["merge-base", "HEAD", commit]);
  await git(["diff-tree", "--patch", "--binary", `--output=${patch}`, base, commit, "--", ACCESS_FOLDER]);
  if ((await git(["diff-tree", "--name-only", base, commit, "--", ACCESS_FOLDER])) === "") return;
  await git(["apply", "--3way", "--whitespace=nowarn", patch]).catch(() => {
    throw notPlanned(`The changes under ${ACCESS_FOLDER}/ conflict with main`, "Merge main into the branch.");
  });
}

/** Runs `job`, which may change the manifests and the lock, and then puts them back as the commit has them. */
export async function withManifestsRestored<T>(job: () => Promise<T>): Promise<T> {
  if ((await git(["status", "--porcelain", "--", ...(await manifestPaths())])) !== "") {
    throw failure("usage", `${ACCESS_FOLDER}/ has changes that are not committed`, "Run this in a fresh checkout.");
  }
  try {
    return await job();
  } finally {
    await stageManifests();
    const paths = await manifestPaths();
    // Git fails where no file matches, and then there is nothing to put back.
    await askGit(["restore", "--source=HEAD", "--staged", "--worktree", "--", ...paths]);
  }
}

/** A commit on top of HEAD with the changes to the manifests. No branch moves. Null where nothing has changed. */
export async function commitManifests(message: string): Promise<string | null> {
  await stageManifests();
  const tree = await git(["write-tree"]);
  if (tree === (await git(["rev-parse", "HEAD^{tree}"]))) return null;
  return commitTree(tree, "HEAD", message);
}

/** `content` is equal for two commits that make the same change to the same parent. */
export async function describeCommit(commit: string): Promise<{ content: string; ours: boolean }> {
  // The object itself, because in a shallow clone `git log` shows no parent.
  const [headers = ""] = (await git(["cat-file", "commit", commit])).split("\n\n");
  const content = headers.match(/^(?:tree|parent) .*/gm)?.join() ?? "";
  return { content, ours: headers.includes(`\ncommitter ${AUTHOR.name} <${AUTHOR.email}>`) };
}

/** GitHub shows this file on the run's page. It only repeats the log, so a failure to write it stops nothing. */
export async function addToSummary(file: string | undefined, markdown: string): Promise<void> {
  if (file) await appendFile(file, markdown).catch(() => {});
}

async function stageManifests(): Promise<void> {
  for (const path of await manifestPaths()) await askGit(["add", "--all", "--", path]);
}

/** The lock and the editor's schema may lie above the manifests. */
async function manifestPaths(): Promise<string[]> {
  const above = ["dimsync.lock", "dimsync.schema.json"];
  const found = await git(["ls-files", "--cached", "--others", "--exclude-standard", "--", ...above]);
  return [ACCESS_FOLDER, ...above.filter((file) => found.split("\n").includes(file))];
}

function notPlanned(message: string, hint: string): DimsyncError {
  return failure("not-planned", message, hint);
}
