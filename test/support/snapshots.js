import { execFileSync } from "node:child_process";
import { commitHistory, HISTORY_BRANCH } from "../../src/files/history-branch.js";
import { takeSnapshot } from "../../src/workflows/load/take-snapshot.js";
import { folderWith } from "./folder.js";
import { connectionTo } from "./portal.js";

export function snapshotOf(portal, options = {}) {
  return takeSnapshot({ connection: connectionTo(portal), ...options });
}

/** A repository with these snapshots on the history branch, in this order, under the ref given. */
export async function repositoryWith(snapshots, ref = `refs/heads/${HISTORY_BRANCH}`, cwd = folderWith()) {
  const git = (...args) => execFileSync("git", args, { cwd, stdio: "pipe" });
  git("init", "--quiet");
  let tip = null;
  const before = process.cwd();
  process.chdir(cwd);
  try {
    for (const snapshot of snapshots) tip = await commitHistory({ portal: snapshot.portal, snapshot }, tip);
  } finally {
    process.chdir(before);
  }
  if (tip) git("update-ref", ref, tip);
  return cwd;
}
