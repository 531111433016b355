import { existsSync } from "node:fs";
import { rollbackJournals } from "../apply/journal-paths.js";
import { chooseRun, type PastRun, parseJournal } from "../apply/parse-journal.js";
import { holderKey } from "../model/holder.js";
import type { Touched } from "../plan/undo.js";
import { readText } from "./read-text.js";

/**
 * The run to undo, with the holders marked that an earlier rollback of it has begun on. Without that rollback's journal,
 * its half-done work cannot be told from someone else's change.
 */
export async function readPastRun(file: string, wanted?: string, ownJournal?: string): Promise<PastRun> {
  const journal = parseJournal(file, await readText(file));
  const past = chooseRun(file, journal, wanted);
  const others = [...(await rollbackJournals(past.run)), ...(ownJournal && existsSync(ownJournal) ? [ownJournal] : [])];
  const runs = await Promise.all(others.map(async (other) => parseJournal(other, await readText(other)).runs));
  const rollbacks = [journal.runs, ...runs].flat().filter(({ undoes, ok }) => undoes === past.run && !ok);
  const begun = new Set(rollbacks.flatMap(({ touched }) => touched.map(keyOf)));
  return { ...past, touched: past.touched.map((one) => ({ ...one, begun: begun.has(keyOf(one)) })) };
}

function keyOf({ change }: Touched): string {
  return `${change.dimension.id} ${holderKey(change.holder)}`;
}
