/** A runner keeps nothing, so a job takes what earlier ones knew from the history branch, and adds to it. */

import { HISTORY_BRANCH, snapshotTimeIn } from "../../files/history-branch.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { DAY_MS } from "../../model/expiry-window.js";
import { dayOf } from "../../model/words.js";
import { portalUrl } from "../../portal/portal-url.js";
import { type HistoryToSave, restoreState, saveHistory } from "../history/keep-history.js";
import type { Job } from "./job.js";

const LATE_MS = 2 * DAY_MS;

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
  return { portal, tip: await restoreState(job.remote, portal) };
}

/** Commits the applied state and whatever else is given. */
export async function addToHistory(
  job: Job,
  history: JobHistory,
  entry: Omit<HistoryToSave, "portal" | "tip">,
): Promise<void> {
  const saved = await saveHistory(job.remote, { ...entry, ...history });
  if (!saved) return;
  history.tip = saved.commit;
  job.log.say(`Saved to the branch ${HISTORY_BRANCH}.`);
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
