import { groupBy, isRecord, jsonIn } from "../model/collections.js";
import { type DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import type { Change } from "../model/plan.js";
import { firstFew, quoted } from "../model/words.js";
import type { LaterRun, Touched } from "../plan/remaining.js";
import { journalRecord as fitsSchema } from "../plan/schema.generated.js";
import type { JournalRecord, RunStart } from "./journal.js";

export interface PastRun extends RunStart, LaterRun {
  /** The times of its first and its last record. */
  time: string;
  lastTime: string;
  /** It ran to its end, and the portal matched. */
  ok: boolean;
}

export interface PastRuns {
  runs: PastRun[];
  /** The file ends in the torn first line of one more run, which sent nothing. */
  falseStart: boolean;
}

export function parseJournal(file: string, text: string): PastRuns {
  if (/^\s*\{\s*"version": ?\d+,\s*"portal":/.test(text)) {
    throw failure(
      "bad-journal",
      `${file} is a plan, not the journal of a run`,
      "Give the .jsonl file that apply wrote.",
    );
  }
  const { records, tail } = recordsOf(file, text);
  const byRun = groupBy(records, ({ run }) => run);
  const starts = records.filter((record) => record.type === "start");
  const runs = starts.map((start) => {
    const own = byRun.get(start.run) ?? [];
    const end = own.find((record) => record.type === "end");
    const ok = end?.ok ?? false;
    const touched = touchedBy(own, start.changes, file);
    return { ...start, lastTime: (own.at(-1) ?? start).time, ok, readBack: ok || end?.dropped !== undefined, touched };
  });
  const last = records.at(-1);
  const sameRun = `{"version":1,"run":${JSON.stringify(last?.run)}`;
  const continues = last?.type !== "end" && (tail.startsWith(sameRun) || sameRun.startsWith(tail));
  return { runs, falseStart: tail !== "" && !continues };
}

/** The run named or else the last, but for a rollback of a run in the same file: that is to be finished, not undone. */
export function chooseRun(file: string, { runs, falseStart }: PastRuns, wanted: string | undefined): PastRun {
  if (runs.length === 0) throw badJournal(file, "it records no run");
  const ids = runs.map(({ run }) => run);
  const chosen = runs.findLast(({ run, undoes }) =>
    wanted === undefined ? !ids.includes(undoes ?? "") : run === wanted,
  );
  if (chosen && (wanted !== undefined || !falseStart)) return chosen;
  const hint = `To undo another, give --run one of these, the latest first: ${firstFew(ids.toReversed(), 10, String)}.`;
  if (wanted !== undefined) throw failure("usage", `${file} has no run ${quoted(wanted)}`, hint);
  throw failure("bad-journal", `The last run in ${file} was cut off before it sent anything`, hint);
}

/** An intent without an outcome may have been sent just before the process died. */
function touchedBy(records: JournalRecord[], changes: Change[], file: string): Touched[] {
  const outcomes = new Map(
    records.flatMap((one) => (one.type === "outcome" ? [[one.call, one.outcome] as const] : [])),
  );
  const end = records.find((record) => record.type === "end");
  // Where every call was done and the run failed all the same, any of them may have been dropped.
  const allInDoubt = end && !end.ok && [...outcomes.values()].every((outcome) => outcome === "done");
  for (const call of end?.dropped ?? (allInDoubt ? outcomes.keys() : [])) outcomes.set(call, "unknown");
  const touched = changes.map((change): Touched => ({ change, sent: [] }));
  for (const { call, change, op, value } of records.filter((record) => record.type === "intent")) {
    const outcome = outcomes.get(call) ?? "unknown";
    const target = touched[change];
    if (!target) throw badJournal(file, `call ${call} belongs to no change`);
    if (outcome === "done" || outcome === "unknown") target.sent.push({ op, value, done: outcome === "done" });
  }
  return touched.filter(({ sent }) => sent.length > 0);
}

/** `tail` is the last line, if it is torn. */
function recordsOf(file: string, text: string): { records: JournalRecord[]; tail: string } {
  const records: JournalRecord[] = [];
  let torn: { number: number; line: string } | null = null;
  for (const [index, line] of text.split("\n").entries()) {
    if (line.trim() === "") continue;
    const data = jsonIn(line);
    if (data === undefined) {
      torn = { number: index + 1, line };
      continue;
    }
    if (isRecord(data) && Number(data.version) > 1) throw newerVersion(file, "journal", Number(data.version));
    if (!fitsSchema(data)) throw badJournal(file, `line ${index + 1} is not a record`);
    const record = data as JournalRecord;
    // Only the last line of a run can be cut short by its death. One in the middle hides a call.
    if (torn && record.type !== "start") throw badJournal(file, `line ${torn.number} is damaged`);
    torn = null;
    records.push(record);
  }
  return { records, tail: torn?.line.trim() ?? "" };
}

function badJournal(file: string, why: string): DimsyncError {
  return failure("bad-journal", `${file} is not a sound journal: ${why}`, "Give the .jsonl file that apply wrote.");
}
