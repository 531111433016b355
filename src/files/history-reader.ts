// Reads the history branch as this clone has it: local, fetched or both. It never fetches.

import type { Snapshot } from "../model/snapshot.js";
import { git, readBlobs } from "./git.js";
import { HISTORY_BRANCH } from "./history-branch.js";
import { originOf, parseSnapshot } from "./parse-snapshot.js";
import { parseStoredChanges, type StoredChanges } from "./snapshot-changes.js";

/** Keeps a command line within the 32,000 characters that Windows allows. */
const FILES_AT_ONCE = 500;

const FIRST_LINE = '^{"record":"snapshot",';

/** One version of a file on the branch. */
interface BranchFile {
  /** For messages. */
  name: string;
  /** Git's id for its content. */
  id: string;
}

export interface PastSnapshot extends BranchFile, Pick<Snapshot, "portal" | "time"> {
  /** How it differs from an earlier one, where that was stored with it. */
  changes?: StoredChanges | undefined;
}

export interface HistoryBranch {
  /** Oldest first, by their own time and not their commit's. */
  snapshots: PastSnapshot[];
  journals: BranchFile[];
}

/** The branch's local and fetched refs. It throws outside a repository. */
export async function historyTips(): Promise<string[]> {
  const branches = [`refs/heads/${HISTORY_BRANCH}`, `refs/remotes/*/${HISTORY_BRANCH}`];
  const refs = (await git(["for-each-ref", "--format=%(refname)", ...branches])).split("\n");
  // A pattern also matches the branches below it, such as dimsync-history/mine, which anyone may push.
  return refs.filter((ref) => /^refs\/(?:heads|remotes\/[^/]+)\/[^/]+$/.test(ref));
}

/** Every file that the branch has ever had counts, so deleting a journal there does not hide its run. */
export async function readHistoryBranch(tips: readonly string[]): Promise<HistoryBranch> {
  if (tips.length === 0) return { snapshots: [], journals: [] };
  const commits = await git(["rev-list", "--reverse", ...tips, "--"]);
  const listing = await git(["diff-tree", "--stdin", "--root", "-r", "-m", "-z", "--no-renames", "--diff-filter=AM"], {
    input: `${commits}\n`,
  });
  const paths = new Map(
    Array.from(listing.matchAll(/:\d+ 100\d+ \w+ (\w+) \w\0([^\0]+)/g), ([, id = "", path = ""]) => [id, path]),
  );
  const filesIn = (folder: RegExp): BranchFile[] =>
    [...paths].flatMap(([id, path]) =>
      folder.test(path) ? { id, name: `${path} (${id.slice(0, 10)}) on ${HISTORY_BRANCH}` } : [],
    );

  const stored = (await readBlobs(filesIn(/^changes\//))).flatMap(
    ({ name, text }) => parseStoredChanges(name, text) ?? [],
  );
  const changesTo = new Map(stored.map((changes) => [changes.to, changes]));
  const files = filesIn(/^(?!(?:changes|journals|state|held)\/)/);
  const firstLines = await firstLinesOf(files.filter(({ id }) => !changesTo.has(id)));
  const snapshots = files.flatMap((file) => {
    const changes = changesTo.get(file.id);
    const origin = originOf(firstLines.get(file.id) ?? JSON.stringify(changes?.added[0] ?? null));
    return origin ? { ...file, ...origin, changes } : [];
  });
  return { snapshots: snapshots.sort((a, b) => a.time - b.time), journals: filesIn(/^journals\//) };
}

export async function readPastSnapshot({ name, id }: PastSnapshot): Promise<Snapshot> {
  return parseSnapshot(name, await git(["cat-file", "blob", id]));
}

/** The first lines of those files that are snapshots, by id. */
async function firstLinesOf(files: readonly BranchFile[]): Promise<Map<string, string>> {
  const lines = new Map<string, string>();
  for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
    const ids = files.slice(start, start + FILES_AT_ONCE).map(({ id }) => id);
    const plain = ["--null", "--full-name", "--no-color", "--no-line-number", "--no-column", "--basic-regexp"];
    const matches = await git(["grep", ...plain, "-e", FIRST_LINE, ...ids, "--", ":/"], { alsoFine: 1 });
    for (const [, id = "", line = ""] of matches.matchAll(/^(\w+)\0(.*)/gm)) lines.set(id, line);
  }
  return lines;
}
