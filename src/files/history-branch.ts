// The branch holds one file for each portal, and a commit for each snapshot. Nothing here checks it out.

import type { Snapshot } from "../model/snapshot.js";
import { commitTree, git } from "./git.js";
import { originOf, parseSnapshot } from "./parse-snapshot.js";
import { snapshotText } from "./snapshot-text.js";

export const HISTORY_BRANCH = "dimsync-history";

/** Keeps a command line within the 32,000 characters that Windows allows. */
const COMMITS_AT_ONCE = 500;

const FIRST_LINE = '^{"record":"snapshot",';

/** A snapshot on the branch. */
export interface PastSnapshot extends Pick<Snapshot, "portal" | "time"> {
  /** Git's name for it, as `commit:file`. */
  object: string;
}

/**
 * Every snapshot on the branch, oldest first, by its own time and not its commit's. The branch may be local, fetched
 * or both. Null where there is none.
 */
export async function pastSnapshots(cwd?: string): Promise<PastSnapshot[] | null> {
  const branches = [`refs/heads/${HISTORY_BRANCH}`, `refs/remotes/*/${HISTORY_BRANCH}`];
  const refs = linesOf(await git(["for-each-ref", "--format=%(refname)", ...branches], { cwd }));
  // A pattern also matches the branches below it, such as dimsync-history/mine, which anyone may push.
  const tips = refs.filter((ref) => /^refs\/(?:heads|remotes\/[^/]+)\/[^/]+$/.test(ref));
  if (tips.length === 0) return null;
  const commits = linesOf(await git(["rev-list", "--reverse", ...tips, "--"], { cwd }));
  const found: PastSnapshot[] = [];
  for (let start = 0; start < commits.length; start += COMMITS_AT_ONCE) {
    const some = commits.slice(start, start + COMMITS_AT_ONCE);
    const plain = ["--null", "--full-name", "--no-color", "--no-line-number", "--no-column", "--basic-regexp"];
    const matches = await git(["grep", ...plain, "-e", FIRST_LINE, ...some, "--", ":/"], { cwd, alsoFine: 1 });
    for (const match of linesOf(matches)) {
      const [object = "", line = ""] = match.split("\0");
      const origin = originOf(line);
      if (origin) found.push({ ...origin, object });
    }
  }
  return found.sort((a, b) => a.time - b.time);
}

export async function readPastSnapshot({ object }: PastSnapshot, cwd?: string): Promise<Snapshot> {
  const name = `${object.replace(/^(\w{10})\w+/, "$1")} on ${HISTORY_BRANCH}`;
  return parseSnapshot(name, await git(["cat-file", "blob", object], { cwd }));
}

/** The portal's snapshot in one commit of the branch. Null if it has none. */
export async function snapshotIn(commit: string, portal: string, cwd?: string): Promise<Snapshot | null> {
  const file = historyFile(portal);
  if ((await git(["ls-tree", "--full-tree", commit, "--", file], { cwd })) === "") return null;
  const snapshot = parseSnapshot(
    `${file} on ${HISTORY_BRANCH}`,
    await git(["cat-file", "blob", `${commit}:${file}`], { cwd }),
  );
  return snapshot.portal === portal ? snapshot : null;
}

/**
 * Makes a commit on top of `parent`, the branch's tip if it has one, and returns its id for the caller to push. The
 * other portals' files stay. No branch, index or working file changes.
 */
export async function commitSnapshot(snapshot: Snapshot, parent: string | null, cwd?: string): Promise<string> {
  const file = historyFile(snapshot.portal);
  const blob = await git(["hash-object", "-w", "--stdin"], { cwd, input: snapshotText(snapshot) });
  const listing = parent === null ? "" : await git(["ls-tree", "--full-tree", "-z", parent], { cwd });
  const others = listing.split("\0").filter((entry) => entry !== "" && !entry.endsWith(`\t${file}`));
  const entries = [...others, `100644 blob ${blob}\t${file}`];
  const tree = await git(["mktree", "-z"], { cwd, input: `${entries.join("\0")}\0` });
  const message = `Snapshot of ${snapshot.portal} at ${new Date(snapshot.time).toISOString()}`;
  return commitTree(tree, parent, message, cwd);
}

/** Such as bi.example.com.jsonl, or bi.example.com_8443+staging.jsonl with a port and a path. */
export function historyFile(portal: string): string {
  const address = encodeURIComponent(portal.replace(/^https?:\/\//, ""));
  return `${address.replaceAll("_", "%5F").replaceAll("%3A", "_").replaceAll("%2F", "+")}.jsonl`;
}

function linesOf(text: string): string[] {
  return text.split("\n").filter((line) => line !== "");
}
