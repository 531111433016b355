import { HISTORY_BRANCH } from "../../files/history-branch.js";
import { historyTips, type PastSnapshot, readHistoryBranch, readPastSnapshot } from "../../files/history-reader.js";
import { parseSnapshot } from "../../files/parse-snapshot.js";
import { pathExists } from "../../files/path-exists.js";
import { readText } from "../../files/read-text.js";
import { type DimsyncError, diagnosticOf, failure } from "../../model/diagnostic.js";
import { DAY_MS } from "../../model/expiry-window.js";
import type { Snapshot } from "../../model/snapshot.js";
import { dayOf, firstFew } from "../../model/words.js";
import { portalUrl } from "../../portal/portal-url.js";

export const FETCH = `Get the newest with: git fetch origin ${HISTORY_BRANCH}:refs/remotes/origin/${HISTORY_BRANCH}`;

export function isDate(fileOrDate: string): boolean {
  return /^\d{4}-\d{1,2}-\d{1,2}$/.test(fileOrDate);
}

/**
 * Reads a file or, for a date, the last snapshot up to the end of that day in UTC from the history branch. `url` chooses
 * the portal there, and may be left out where the branch knows only one.
 */
export async function loadSnapshot(fileOrDate: string, url?: string): Promise<Snapshot> {
  if (/^\d{1,4}([./-])\d{1,2}\1\d{1,4}$/.test(fileOrDate) && !isDate(fileOrDate) && !pathExists(fileOrDate)) {
    throw failure("usage", `There is no file ${fileOrDate}`, "If that is a day, write it as 2027-03-31.");
  }
  if (!isDate(fileOrDate)) return parseSnapshot(fileOrDate, await readText(fileOrDate));
  const end = endOf(fileOrDate);
  const tips = await historyTips().catch((error: unknown) => {
    const hint = `A date stands for a snapshot on the Git branch ${HISTORY_BRANCH}. Work in a clone that has it, or give a file.`;
    const { code, message } = diagnosticOf(error);
    throw failure(code, message, hint);
  });
  const { snapshots: all } = await readHistoryBranch(tips);
  if (all.length === 0) throw noSnapshot(`This repository has no snapshots on a branch ${HISTORY_BRANCH}`, FETCH);
  const own = snapshotsOf(all, url);
  const last = own.findLast(({ time }) => time < end);
  if (last) return readPastSnapshot(last);
  const [{ portal, time }] = own;
  const message = `${HISTORY_BRANCH} has no snapshot of ${portal} up to ${fileOrDate}`;
  throw noSnapshot(message, `Its first is of ${dayOf(time)}.`);
}

/** Ids mean nothing from one portal to another. */
export function requireSamePortal(snapshot: Snapshot, name: string, url: string): void {
  const portal = portalUrl(url, true);
  if (snapshot.portal === portal) return;
  const message = `${name} is a snapshot of ${snapshot.portal}, not of ${portal}`;
  throw failure("other-portal", message, "Use a snapshot of the same portal.");
}

function snapshotsOf(all: PastSnapshot[], url: string | undefined): [PastSnapshot, ...PastSnapshot[]] {
  const portals = [...new Set(all.map(({ portal }) => portal))];
  const chosen = url ? portalUrl(url, true) : portals.length === 1 ? portals[0] : undefined;
  const [first, ...rest] = all.filter(({ portal }) => portal === chosen);
  if (first) return [first, ...rest];
  const problem = chosen ? `has no snapshot of ${chosen}` : "has snapshots of several portals";
  const hint = `Set DIMSYNC_URL or --url to a portal that it has: ${firstFew(portals, 5, String)}. No token is needed.`;
  throw noSnapshot(`${HISTORY_BRANCH} ${problem}`, hint);
}

function endOf(day: string): number {
  const start = Date.parse(`${day}T00:00:00Z`);
  if (!Number.isNaN(start) && dayOf(start) === day) return start + DAY_MS;
  throw failure("usage", `${day} is not a date`, `Write a day as 2027-03-31, or a file of that name as ./${day}.`);
}

function noSnapshot(message: string, hint: string): DimsyncError {
  return failure("no-snapshot", message, hint);
}
