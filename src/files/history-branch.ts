// The history branch holds these files for each portal. Nothing here checks it out.
//
//   bi.example.com.jsonl                   the newest snapshot; the older ones are in earlier commits
//   changes/bi.example.com/ID.json         how the snapshot with that Git id differs from the one before it
//   journals/bi.example.com/RUN.jsonl      every journal
//   state/bi.example.com.json              the applied state

import type { Snapshot } from "../model/snapshot.js";
import { commitTree, git, readBlobs, withTemporaryIndex } from "./git.js";
import { originOf, parseSnapshot } from "./parse-snapshot.js";
import { changesBetween, historyLines, type StoredChanges } from "./snapshot-changes.js";
import { snapshotText } from "./snapshot-text.js";

export const HISTORY_BRANCH = "dimsync-history";

/** What one commit adds to the branch. The journals are the texts of their files. */
export interface HistoryEntry {
  portal: string;
  snapshot?: Snapshot | undefined;
  journals?: readonly string[] | undefined;
  /** Further texts, by their paths on the branch. */
  files?: Readonly<Record<string, string>> | undefined;
}

/** The portal's snapshot in one commit of the branch. Null if it has none. */
export async function snapshotIn(commit: string, portal: string): Promise<Snapshot | null> {
  const text = await fileIn(commit, historyFile(portal));
  const snapshot = text === null ? null : parseSnapshot(`${historyFile(portal)} on ${HISTORY_BRANCH}`, text);
  return snapshot?.portal === portal ? snapshot : null;
}

/** When that snapshot was taken. */
export async function snapshotTimeIn(commit: string, portal: string): Promise<number | null> {
  const [firstLine = ""] = (await fileIn(commit, historyFile(portal)))?.split("\n", 1) ?? [];
  return originOf(firstLine)?.time ?? null;
}

/** A file's text in one commit of the branch. Null if it has no such file. */
export async function fileIn(commit: string, path: string): Promise<string | null> {
  const [file] = await readBlobs([{ id: `${commit}:${path}` }]);
  return file?.text ?? null;
}

/**
 * Makes a commit on top of `parent`, the branch's tip if it has one, and returns its id for the caller to push. Null if
 * the branch has it all already. All other files stay, and no branch, index or working file changes.
 */
export async function commitHistory(entry: HistoryEntry, parent: string | null): Promise<string | null> {
  const { portal, snapshot, journals = [] } = entry;
  const files = new Map(snapshot ? await snapshotFiles(snapshot, parent) : []);
  for (const [path, text] of Object.entries(entry.files ?? {})) files.set(path, await store(text));
  for (const text of journals) {
    // A journal that has grown by another run replaces its shorter self.
    const run = /^\{"version":\d+,"run":"([\w-]+)"/.exec(text)?.[1];
    if (run) files.set(`journals/${portalName(portal)}/${run}.jsonl`, await store(text));
  }
  if (files.size === 0) return null;

  const tree = await withTemporaryIndex(async (env) => {
    if (parent !== null) await git(["read-tree", parent], { env });
    const input = Array.from(files, ([file, id]) => `100644 ${id}\t${file}\0`).join("");
    await git(["update-index", "-z", "--index-info"], { env, input });
    return git(["write-tree"], { env });
  });
  if (!snapshot && parent !== null && tree === (await git(["rev-parse", `${parent}^{tree}`]))) return null;
  const message = snapshot ? `Snapshot of ${portal} at ${new Date(snapshot.time).toISOString()}` : `Apply to ${portal}`;
  return commitTree(tree, parent, message);
}

/** The snapshot and its changes, as pairs of a path and Git's id for the content. */
async function snapshotFiles(snapshot: Snapshot, parent: string | null): Promise<[string, string][]> {
  const [file, text] = [historyFile(snapshot.portal), snapshotText(snapshot)];
  const to = await store(text);
  const [before] = parent === null ? [] : await readBlobs([{ id: `${parent}:${file}` }]);
  const earlier = before && before.id !== to && linesIfSound(before.text);
  if (!earlier) return [[file, to]];
  const changes: StoredChanges = {
    version: 1,
    from: before.id,
    to,
    ...changesBetween(earlier, historyLines(file, text)),
  };
  const stored = await store(`${JSON.stringify(changes)}\n`);
  return [
    [file, to],
    [`changes/${portalName(snapshot.portal)}/${to}.json`, stored],
  ];
}

/** A damaged snapshot must not keep the next one from being saved. */
function linesIfSound(text: string): Set<string> | null {
  try {
    return historyLines("The last snapshot", text);
  } catch {
    return null;
  }
}

function store(text: string): Promise<string> {
  return git(["hash-object", "-w", "--stdin"], { input: text });
}

export function historyFile(portal: string): string {
  return `${portalName(portal)}.jsonl`;
}

export function stateFile(portal: string): string {
  return `state/${portalName(portal)}.json`;
}

/** Such as bi.example.com, or bi.example.com_8443+staging with a port and a path. */
function portalName(portal: string): string {
  const address = encodeURIComponent(portal.replace(/^https?:\/\//, ""));
  return address.replaceAll("_", "%5F").replaceAll("%3A", "_").replaceAll("%2F", "+");
}
