/** How a CI job keeps its records on the history branch. */

import { commitHistory, fileIn, HISTORY_BRANCH, type HistoryEntry, stateFile } from "../../files/history-branch.js";
import { pathExists } from "../../files/path-exists.js";
import { readText } from "../../files/read-text.js";
import { readStateText, writeStateText } from "../../files/state-file.js";
import { mergeStateTexts } from "../../state/state-text.js";

const MOST_PUSHES = 8;

interface HistoryRemote {
  fetchTip(branch: string): Promise<string | null>;
  push(commit: string, branch: string): Promise<void>;
}

export interface HistoryToSave extends Pick<HistoryEntry, "portal" | "snapshot" | "files"> {
  /** Paths. One that does not exist is skipped. */
  journals?: readonly string[] | undefined;
  /** The branch's tip as this job last saw it, which saves a fetch. */
  tip?: string | null | undefined;
}

/** Puts the branch's applied state where a run reads it. Returns the branch's tip, or null if there is no branch. */
export async function restoreState(remote: HistoryRemote, portal: string): Promise<string | null> {
  const tip = await remote.fetchTip(HISTORY_BRANCH);
  const text = tip && (await fileIn(tip, stateFile(portal)));
  if (text !== null) await writeStateText(portal, text);
  return tip;
}

/**
 * Commits the applied state and the other records, and pushes. If another run has pushed meanwhile, the commit is made
 * again on top of that one. Null if the branch has it all already.
 */
export async function saveHistory(
  remote: HistoryRemote,
  { journals: paths = [], tip, ...entry }: HistoryToSave,
): Promise<{ commit: string; parent: string | null } | null> {
  const journals = await Promise.all(paths.filter(pathExists).map((path) => readText(path)));
  let parent = tip === undefined ? await remote.fetchTip(HISTORY_BRANCH) : tip;
  for (let pushes = 1; ; pushes++) {
    const commit = await commitHistory(
      { ...entry, journals, files: { ...entry.files, ...(await stateToSave(entry.portal, parent)) } },
      parent,
    );
    if (commit === null) return null;
    try {
      await remote.push(commit, HISTORY_BRANCH);
      return { commit, parent };
    } catch (error) {
      const newer = await remote.fetchTip(HISTORY_BRANCH).catch(() => parent);
      // The push arrived, and only its answer was lost.
      if (newer === commit) return { commit, parent };
      // If the branch has not moved, the push was refused for a reason that trying again will not change.
      if (newer === parent || pushes === MOST_PUSHES) throw error;
      parent = newer;
    }
  }
}

/** This job's state, merged with what another run may have put on the branch since it began. */
async function stateToSave(portal: string, tip: string | null): Promise<Record<string, string>> {
  const ours = readStateText(portal);
  if (ours === null) return {};
  const theirs = tip && (await fileIn(tip, stateFile(portal)));
  if (theirs === ours) return {};
  return { [stateFile(portal)]: theirs === null ? ours : mergeStateTexts(portal, ours, theirs) };
}
