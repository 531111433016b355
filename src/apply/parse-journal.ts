import { isRecord } from "../model/collections.js";
import { type DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import { firstFew, quoted } from "../model/words.js";
import { journalRecord as fitsSchema } from "../plan/schema.generated.js";
import type { Touched } from "../plan/undo.js";
import type { Intent, JournalRecord, RunStart } from "./journal-records.js";

export interface PastRun extends Pick<RunStart, "portal" | "dimensions"> {
  touched: Touched[];
}

/** What one run may have done: the run named, or else the last in the file. */
export function parseJournal(file: string, text: string, wanted?: string): PastRun {
  const records = recordsOf(file, text);
  const starts = records.filter((record) => record.type === "start");
  const start = starts.findLast(({ run }) => wanted === undefined || run === wanted);
  if (!start && wanted !== undefined && starts.length > 0) {
    const hint = `Its runs, the latest first, are ${firstFew(starts.toReversed(), 10, ({ run }) => run)}.`;
    throw failure("usage", `${file} has no run ${quoted(wanted)}`, hint);
  }
  if (!start) throw badJournal(file, "it records no run");

  // An intent without an outcome may have been sent just before the process died.
  const sent = new Map<number, Intent>();
  for (const record of records.filter(({ run }) => run === start.run)) {
    if (record.type === "intent") sent.set(record.call, record);
    if (record.type === "outcome" && record.outcome !== "done" && record.outcome !== "unknown")
      sent.delete(record.call);
  }
  const touched = start.changes.map((change): Touched => ({ change, sent: [] }));
  for (const intent of sent.values()) {
    if (!touched[intent.change]?.sent.push(intent)) throw badJournal(file, `call ${intent.call} belongs to no change`);
  }
  return { portal: start.portal, dimensions: start.dimensions, touched: touched.filter((one) => one.sent.length > 0) };
}

function recordsOf(file: string, text: string): JournalRecord[] {
  const records: JournalRecord[] = [];
  let torn: number | null = null;
  for (const [index, line] of text.split("\n").entries()) {
    if (line.trim() === "") continue;
    const data = parsed(line);
    if (data === undefined) {
      torn ??= index + 1;
      continue;
    }
    if (isRecord(data) && Number(data.version) > 1) throw newerVersion(file, "journal", Number(data.version));
    if (!fitsSchema(data)) throw badJournal(file, `line ${index + 1} is not a record`);
    const record = data as JournalRecord;
    // Only the last line of a run can be cut short by its death. One in the middle hides a call.
    if (torn !== null && record.type !== "start") throw badJournal(file, `line ${torn} is damaged`);
    torn = null;
    records.push(record);
  }
  return records;
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function badJournal(file: string, why: string): DimsyncError {
  return failure("bad-journal", `${file} is not a sound journal: ${why}`, "Give the .jsonl file that apply wrote.");
}
