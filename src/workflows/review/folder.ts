import { createHash } from "node:crypto";
import { join } from "node:path";
import { namesIn, readBytes } from "../../files/folder-entries.js";
import { parseSnapshot } from "../../files/parse-snapshot.js";
import { pathExists } from "../../files/path-exists.js";
import { readText } from "../../files/read-text.js";
import { type Diagnostic, failure } from "../../model/diagnostic.js";
import type { ReviewResult } from "../../model/review.js";
import type { Snapshot } from "../../model/snapshot.js";
import { type AnsweredLine, type ReturnedSheet, readAnswers } from "../../review/answers.js";
import { damagedReview, parseRecord, type ReviewRecord } from "../../review/record.js";
import type { ReviewFolderOptions } from "../options.js";

/** What a review's folder holds. */
export const NAMES = {
  record: "review.json",
  snapshot: "snapshot.jsonl",
  sheets: "sheets",
  mail: "mail",
  tasks: "tasks.csv",
  evidence: "evidence.html",
} as const;

/** A review with the answers that have come back so far. */
export interface OpenedReview {
  folder: string;
  record: ReviewRecord;
  snapshot: Snapshot;
  snapshotBytes: Buffer;
  sheets: ReturnedSheet[];
  lines: AnsweredLine[];
  warnings: Diagnostic[];
}

/** What Excel, LibreOffice and file managers leave beside a file. */
const LITTER = /^(?:\.|~\$|thumbs\.db$|desktop\.ini$)/i;

export function checkFolder({ folder }: ReviewFolderOptions): void {
  if (!folder) throw failure("usage", "A review needs a folder", "Name one, such as reviews/2027-q1.");
}

export async function openReview(folder: string): Promise<OpenedReview> {
  const recordFile = join(folder, NAMES.record);
  if (!pathExists(recordFile)) {
    const hint = "Give the folder that dimsync review start wrote.";
    throw failure("bad-review", `There is no review in ${folder}, because it has no ${NAMES.record}`, hint);
  }
  const record = parseRecord(recordFile, await readText(recordFile));

  const snapshotFile = join(folder, NAMES.snapshot);
  const snapshotBytes = await readBytes(snapshotFile);
  // Git on Windows changes the line ends.
  const text = snapshotBytes.toString().replaceAll("\r\n", "\n");
  if (sha256(text) !== record.snapshot)
    throw damagedReview(snapshotFile, "it is not the snapshot that this review began with");
  const snapshot = parseSnapshot(snapshotFile, text);

  const warnings: Diagnostic[] = [];
  const sheets = await returnedSheets(join(folder, NAMES.sheets), record, warnings);
  const lines = await readAnswers(record, snapshot, sheets, warnings);
  return { folder, record, snapshot, snapshotBytes, sheets, lines, warnings };
}

/** A reviewer may have both a workbook and a CSV file, as when they saved the one as the other. Both count. */
async function returnedSheets(
  folder: string,
  { lines }: ReviewRecord,
  warnings: Diagnostic[],
): Promise<ReturnedSheet[]> {
  const reviewers = new Set(lines.map(({ reviewer }) => reviewer));
  const sheets: ReturnedSheet[] = [];
  for (const name of await namesIn(folder)) {
    const file = join(folder, name);
    const reviewer = /^(.*)\.(?:xlsx|csv)$/.exec(name.toLowerCase().normalize("NFC"))?.[1] ?? "";
    if (reviewers.has(reviewer)) sheets.push({ file, reviewer, bytes: await readBytes(file) });
    else if (!LITTER.test(name)) {
      const message = "This file was not read, because its name is not that of a reviewer's sheet";
      const hint = "Save a returned sheet over the one that was sent: the reviewer's address, and then .xlsx or .csv.";
      warnings.push({ severity: "warning", code: "bad-sheet", message, hint, file });
    }
  }
  return sheets;
}

/** The fields with which every command's result starts. */
export function reviewResult({
  folder,
  record,
  snapshot,
  warnings,
}: Pick<OpenedReview, "folder" | "record" | "snapshot" | "warnings">): ReviewResult {
  const { id, name, portal, due } = record;
  const review = { id, name, portal, started: new Date(snapshot.time).toISOString(), due };
  return { version: 1, folder, review, warnings, omittedWarnings: 0 };
}

export function sha256(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}
