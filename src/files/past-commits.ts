/** The main branch's own commits. A merge counts as one commit, and those that it brought in are left out. */

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { askGit, git, withTemporaryIndex } from "./git.js";

export interface PastCommit {
  id: string;
  /** Milliseconds since the epoch. */
  time: number;
}

/** Newest first. `range` is a commit or `old..new`, and with `paths` only the commits that change those count. */
export async function mainCommits(range: string, most: number, paths: readonly string[] = []): Promise<PastCommit[]> {
  const args = ["rev-list", "--first-parent", "--timestamp", `--max-count=${most}`, "--end-of-options", range, "--"];
  const lines = (await git([...args, ...paths])).matchAll(/^(\d+) (\w+)/gm);
  return Array.from(lines, ([, seconds, id = ""]) => ({ id, time: Number(seconds) * 1000 }));
}

/** Those after the last applied commit. Where that is not known, or this clone lacks it, only `commit` itself. */
export async function commitsSince(applied: string | null | undefined, commit: string, most = -1): Promise<string[]> {
  const commits = applied && (await mainCommits(`${applied}..${commit}`, most).catch(() => null));
  return commits ? commits.map(({ id }) => id) : [commit];
}

/** Null for the very first commit. It reads the commit itself, because a shallow clone hides the parent elsewhere. */
export async function parentOf(commit: string): Promise<string | null> {
  return /^tree \w+\nparent (\w+)/.exec(await git(["cat-file", "commit", commit]))?.[1] ?? null;
}

/** Runs `job` on a temporary copy of the working directory that has some paths as a commit had them. */
export function withFilesOf<T>(
  commit: string,
  paths: readonly string[],
  job: (folder: string) => Promise<T>,
): Promise<T> {
  return withTemporaryIndex(async (env, folder) => {
    await git(["read-tree", commit], { env });
    const input = await git(["ls-files", "-z", "--", ...paths], { env });
    await git(["checkout-index", "-z", "--stdin", `--prefix=${folder}/`], { env, input });
    // The search for a lock goes up as far as the top of a work tree.
    await mkdir(join(folder, ".git"));
    return job(join(folder, (await askGit(["rev-parse", "--show-prefix"])) ?? ""));
  });
}
