/** A runner keeps nothing, so a job takes what earlier ones knew from the history branch, and adds to it. */

import {
  commitHistory,
  fileIn,
  HISTORY_BRANCH,
  type HistoryEntry,
  snapshotTimeIn,
  stateFile,
} from "../../files/history-branch.js";
import { readStateText, writeStateText } from "../../files/state-file.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { DAY_MS } from "../../model/expiry-window.js";
import { dayOf } from "../../model/words.js";
import { portalUrl } from "../../portal/portal-url.js";
import { mergeStateTexts } from "../../state/state-text.js";
import type { Job } from "./job.js";

const LATE_MS = 2 * DAY_MS;
const MOST_PUSHES = 8;

export interface JobHistory {
  portal: string;
  /** The branch's newest commit that this job knows of. Null where there is no branch yet. */
  tip: string | null;
}

/** Fetches `commit` with the history of main, and puts the applied state where a run looks for it. */
export async function openHistory(job: Job, commit = job.checkout.head): Promise<JobHistory> {
  const { url, allowHttp = false } = await job.connection();
  const portal = portalUrl(url, allowHttp);
  await job.remote.fetchCommit(commit);
  const tip = await job.remote.fetchTip(HISTORY_BRANCH);
  const state = tip && (await fileIn(tip, stateFile(portal)));
  if (state !== null) await writeStateText(portal, state);
  return { portal, tip };
}

/**
 * Commits the applied state and whatever else is given, and pushes. If another run has pushed meanwhile, the commit is
 * made again on top of that one.
 */
export async function addToHistory(
  { remote, log }: Job,
  history: JobHistory,
  entry: Omit<HistoryEntry, "portal">,
): Promise<void> {
  for (let pushes = 1; ; pushes++) {
    const { portal, tip } = history;
    const commit = await commitHistory(
      { ...entry, portal, files: { ...entry.files, ...(await stateToSave(history)) } },
      tip,
    );
    if (commit === null) return;
    try {
      await remote.push(commit, HISTORY_BRANCH);
      history.tip = commit;
    } catch (error) {
      // Where the push arrived and only its answer was lost, this finds our own commit.
      history.tip = await remote.fetchTip(HISTORY_BRANCH).catch(() => tip);
      // If the branch has not moved, the push was refused for a reason that trying again will not change.
      if (history.tip === tip || (history.tip !== commit && pushes === MOST_PUSHES)) throw error;
    }
    if (history.tip === commit) return log.say(`Saved to the branch ${HISTORY_BRANCH}.`);
  }
}

/** This job's state, merged with what another run may have put on the branch since it began. */
async function stateToSave({ portal, tip }: JobHistory): Promise<Record<string, string>> {
  const ours = readStateText(portal);
  const theirs = tip && (await fileIn(tip, stateFile(portal)));
  if (ours === null || theirs === ours) return {};
  return { [stateFile(portal)]: theirs === null ? ours : mergeStateTexts(portal, ours, theirs) };
}

/** A schedule that has stopped, or was never set up, cannot say so itself. */
export async function warnIfNightlyIsLate(job: Job, { portal, tip }: JobHistory): Promise<Diagnostic[]> {
  const time = tip === null ? null : await snapshotTimeIn(tip, portal);
  if (time !== null && Date.now() - time <= LATE_MS) return [];
  const [message, hint] =
    time === null
      ? [
          "The nightly job has never saved a snapshot",
          "Until it runs, expired grants stay live. Check that it has a schedule, and run it once by hand.",
        ]
      : [
          `The nightly job has saved no snapshot since ${dayOf(time)}`,
          "If it has stopped, expired grants stay live. Check its schedule, and that the schedule's owner is still there.",
        ];
  const warning: Diagnostic = { severity: "warning", code: "nightly-late", message, hint };
  job.log.problems({ diagnostics: [warning], omitted: 0 });
  return [warning];
}
