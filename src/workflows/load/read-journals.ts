import { chooseRun, type PastRun, parseJournal } from "../../apply/parse-journal.js";
import { journalsSince, rollbackJournals } from "../../files/journal-paths.js";
import { pathExists } from "../../files/path-exists.js";
import { readText } from "../../files/read-text.js";
import { DimsyncError } from "../../model/diagnostic.js";
import { compareText } from "../../model/named.js";

/**
 * The run to undo, and the earlier rollbacks of it, the oldest first. Without their journals, their half-done work
 * cannot be told from someone else's change.
 */
export async function readPastRun(
  file: string,
  wanted: string | undefined,
  ownJournal: string | undefined,
): Promise<{ past: PastRun; rollbacks: PastRun[] }> {
  const journal = parseJournal(file, await readText(file));
  const past = chooseRun(file, journal, wanted);
  const atHand = [...journal.runs, ...(ownJournal && pathExists(ownJournal) ? await runsIn(ownJournal) : [])];
  const rollbacksOf = async ({ run }: PastRun): Promise<PastRun[]> => {
    const stored = await Promise.all((await rollbackJournals(run)).map(runsIn));
    const found = [...atHand, ...stored.flat()].filter(({ undoes }) => undoes === run);
    return [...new Map(found.map((one) => [one.run, one])).values()].sort((a, b) => compareText(a.time, b.time));
  };
  const rollbacks = await rollbacksOf(past);
  // A rollback that was itself rolled back has left the portal as it found it.
  const undone = await Promise.all(rollbacks.map(async (one) => (await rollbacksOf(one)).some(({ ok }) => ok)));
  return { past, rollbacks: rollbacks.filter((_, at) => !undone[at]) };
}

/** The runs on a portal since a time, as far as the journals at hand show them. A damaged one shows nothing. */
export async function runsSince(time: number, portal: string, ownJournal: string | undefined): Promise<PastRun[]> {
  const files = await journalsSince(time, ownJournal);
  const orNone = (error: unknown): PastRun[] => {
    if (error instanceof DimsyncError) return [];
    throw error;
  };
  const runs = await Promise.all(files.map((file) => runsIn(file).catch(orNone)));
  return runs.flat().filter((run) => run.portal === portal && Date.parse(run.time) >= time);
}

async function runsIn(file: string): Promise<PastRun[]> {
  return parseJournal(file, await readText(file)).runs;
}
