/** Reads a portal's journals and snapshots, from the history branch and from the local folders. */

import { type PastRun, parseJournal } from "../../apply/parse-journal.js";
import { git, readBlobs } from "../../files/git.js";
import { historyTips, type PastSnapshot, readHistoryBranch } from "../../files/history-reader.js";
import { localRecords } from "../../files/journal-paths.js";
import { originOf } from "../../files/parse-snapshot.js";
import { readText } from "../../files/read-text.js";
import { changesBetween, historyLines } from "../../files/snapshot-changes.js";
import { type GrantedBy, History } from "../../history/history.js";
import type { LoggedSnapshot } from "../../history/timeline.js";
import { diagnosticOf } from "../../model/diagnostic.js";
import { compareText } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";

interface FoundSnapshot extends Omit<PastSnapshot, "id"> {
  id?: string;
  read(): Promise<string>;
}

/** The records of every portal. */
export interface FoundRecords {
  runs: PastRun[];
  snapshots: FoundSnapshot[];
  /** A sentence for each damaged file that was left out. */
  missing: string[];
}

/** `given` are further files or folders. A fault in one of those is an error, since someone asked for it. */
export async function findRecords(given: readonly string[] = []): Promise<FoundRecords> {
  const [tips, files] = await Promise.all([historyTips().catch(() => []), localRecords(given)]);
  const branch = await readHistoryBranch(tips);
  const snapshots: FoundSnapshot[] = branch.snapshots.map((past) => ({
    ...past,
    read: () => git(["cat-file", "blob", past.id]),
  }));
  const journals: { name: string; text: string }[] = await readBlobs(branch.journals);
  for (const name of files) {
    const text = await readText(name);
    const origin = originOf(text.split("\n", 1)[0] ?? "");
    if (origin && given.includes(name)) historyLines(name, text);
    if (origin) snapshots.push({ ...origin, name, read: () => readText(name) });
    else if (given.includes(name) || /^\{"version":\d+,"run":/.test(text)) journals.push({ name, text });
  }
  const missing: string[] = [];
  const runs = new Map<string, PastRun>();
  for (const { name, text } of journals) {
    try {
      // Of two copies of a run, one may have been made before it ended.
      for (const run of parseJournal(name, text).runs)
        if (run.lastTime >= (runs.get(run.run)?.lastTime ?? "")) runs.set(run.run, run);
    } catch (error) {
      if (given.includes(name)) throw error;
      missing.push(leftOut(error));
    }
  }
  return { runs: [...runs.values()], snapshots, missing };
}

/** One portal's runs and snapshots up to a time, oldest first. Damaged snapshots are added to `found.missing`. */
export async function recordsOf(
  found: FoundRecords,
  portal: string,
  until = Infinity,
): Promise<(PastRun | LoggedSnapshot)[]> {
  const runs = found.runs.filter((run) => run.portal === portal && Date.parse(run.time) <= until);
  const own = found.snapshots.filter((snapshot) => snapshot.portal === portal && snapshot.time <= until);
  const linesOf = async ({ name, read }: FoundSnapshot): Promise<Set<string>> => historyLines(name, await read());
  const snapshots: LoggedSnapshot[] = [];
  let last: { snapshot: FoundSnapshot; lines?: Set<string> } | undefined;
  for (const snapshot of own.sort((a, b) => a.time - b.time)) {
    if (snapshot.time === last?.snapshot.time) continue;
    const time = new Date(snapshot.time).toISOString();
    if (snapshot.changes && snapshot.changes.from === last?.snapshot.id) {
      snapshots.push({ time, ...snapshot.changes });
      last = { snapshot };
      continue;
    }
    try {
      const lines = await linesOf(snapshot);
      const before = last ? (last.lines ?? (await linesOf(last.snapshot))) : new Set<string>();
      snapshots.push({ time, ...changesBetween(before, lines) });
      last = { snapshot, lines };
    } catch (error) {
      found.missing.push(leftOut(error));
    }
  }
  return [...snapshots, ...runs].sort((a, b) => compareText(a.time, b.time));
}

/**
 * Tells since when each piece of a snapshot's access has been there. A history that cannot be read must not stop the
 * command that asks, so `note` is told of it.
 */
export async function loadGrantEvents(
  { portal, time }: Pick<Snapshot, "portal" | "time">,
  note?: (gap: string) => void,
): Promise<GrantedBy> {
  try {
    const found = await findRecords();
    const history = new History(await recordsOf(found, portal, time));
    for (const gap of found.missing) note?.(gap);
    return history.grantedBy();
  } catch (error) {
    note?.(`The history cannot be read, so no dates are given: ${diagnosticOf(error).message}.`);
    return () => undefined;
  }
}

/** One damaged file on the branch must not close the whole history for ever. A newer format is still refused. */
function leftOut(error: unknown): string {
  const { code, message } = diagnosticOf(error);
  if (code !== "bad-journal" && code !== "bad-snapshot") throw error;
  return `${message}. It is left out.`;
}
