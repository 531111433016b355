import { doubtIn, isFilled, textIn } from "../manifest/tables/sheet.js";
import { type Diagnostic, diagnosticOf, failure } from "../model/diagnostic.js";
import { foldName } from "../model/fold-name.js";
import type { LineCounts, ListedLine } from "../model/review.js";
import type { Snapshot } from "../model/snapshot.js";
import { quoted } from "../model/words.js";
import { HEADERS, lineWords, REVIEW_TAB } from "./line-words.js";
import { type NamedRow, readRows, throwRowErrors } from "./read-rows.js";
import type { ReviewLine, ReviewRecord } from "./record.js";
import { isSameCell } from "./same-cell.js";

export interface ReturnedSheet {
  file: string;
  reviewer: string;
  bytes: Buffer;
}

/** What became of one line. */
export interface LineAnswer {
  /** Null while it is undecided. */
  decision: "keep" | "revoke" | null;
  comment: string;
  /** Its reviewer did not decide, and `--revoke-undecided` revoked it. */
  unanswered?: true;
}

export type AnsweredLine = ReviewLine & LineAnswer;

const { comment: COMMENT, ...REQUIRED } = HEADERS;
const COLUMNS = { required: Object.values(REQUIRED), optional: [COMMENT], tab: REVIEW_TAB, code: "bad-sheet" } as const;
const CHECKED = ["who", "dimension", "value", "through"] as const;
const LINE_ID = /^R[\dA-F]+-\d+$/;

/** Every line of the review with its answer. Throws if any sheet has a row that cannot be trusted. */
export async function readAnswers(
  record: ReviewRecord,
  snapshot: Snapshot,
  sheets: readonly ReturnedSheet[],
  warnings: Diagnostic[],
): Promise<AnsweredLine[]> {
  const lines = new Map<string, AnsweredLine>(
    record.lines.map((line) => [line.id, { ...line, decision: null, comment: "" }]),
  );
  const decidedAt = new Map<string, string>();
  const errors: Diagnostic[] = [];

  const take = (sheet: ReturnedSheet, row: NamedRow): void => {
    const id = textIn(row.cell(HEADERS.line)).toUpperCase();
    // A title, a note or a total is no line. Below the header, a decision must belong to one.
    if (!LINE_ID.test(id) && (row.aboveHeader || !claimsLine(row, id))) return;
    const line = lines.get(id);
    if (!line) throw unknownLine(id, record);
    checkRow(row, line, sheet, snapshot);

    const decision = decisionIn(row);
    if (decision && line.decision && decision !== line.decision) {
      const message = `The line ${id} is ${decision} here, and ${line.decision} in ${decidedAt.get(id)}`;
      throw failure(
        "bad-sheet",
        message,
        "Ask the reviewer which is meant, and delete the other row or the older file.",
      );
    }
    if (decision) decidedAt.set(id, `row ${row.number} of ${sheet.file}`);
    line.decision ??= decision;
    line.comment ||= textIn(row.cell(COMMENT));
  };

  for (const sheet of sheets) {
    const rows = await readRows(sheet.file, sheet.bytes, COLUMNS, warnings).catch((error: unknown) => {
      errors.push(diagnosticOf(error));
      return [];
    });
    for (const row of rows) {
      try {
        take(sheet, row);
      } catch (error) {
        errors.push({ ...diagnosticOf(error), file: sheet.file, line: row.number });
      }
    }
  }
  throwRowErrors(errors);
  return revokeUndecided([...lines.values()], new Set(record.revokedUndecided));
}

/** Counts some lines as revoked if their reviewers have still not decided. */
export function revokeUndecided(lines: readonly AnsweredLine[], ids: ReadonlySet<string>): AnsweredLine[] {
  return lines.map((line) =>
    line.decision === null && ids.has(line.id) ? { ...line, decision: "revoke", unanswered: true } : line,
  );
}

function claimsLine(row: NamedRow, id: string): boolean {
  const decided = /^(?:keep|revoke)$/.test(foldName(textIn(row.cell(HEADERS.decision))));
  return decided || (isFilled(row.cell(HEADERS.who)) && (id !== "" || isFilled(row.cell(HEADERS.decision))));
}

function unknownLine(id: string, record: ReviewRecord): Error {
  if (LINE_ID.test(id) && !id.startsWith(`${record.id}-`)) {
    const hint = `The lines of this review start with ${record.id}. Ask the reviewer to fill in the sheet that came with it.`;
    return failure("bad-sheet", `The line ${id} is from another review`, hint);
  }
  const message =
    id === "" ? "This row has a decision, but nothing under Line" : `This review has no line ${quoted(id)}`;
  return failure(
    "bad-sheet",
    message,
    "Put back the row's own Line. A row that the reviewer added cannot be collected, so delete it.",
  );
}

function checkRow(row: NamedRow, line: ReviewLine, sheet: ReturnedSheet, snapshot: Snapshot): void {
  if (line.reviewer !== sheet.reviewer) {
    const hint =
      "Each sheet holds only its own reviewer's lines. If a file was saved over another, put each back under its own name.";
    throw failure(
      "bad-sheet",
      `The line ${line.id} is for ${line.reviewer} to decide, not for ${sheet.reviewer}`,
      hint,
    );
  }
  const words = lineWords(snapshot, line);
  const changed = CHECKED.find((field) => !isSameCell(words[field], row.cell(HEADERS[field])));
  if (changed) {
    const now = quoted(textIn(row.cell(HEADERS[changed])));
    const message = `The line ${line.id} has ${now} under ${HEADERS[changed]}, but was sent with ${quoted(words[changed])}`;
    throw failure(
      "bad-sheet",
      message,
      "The cell was edited, or only some columns were sorted. Undo that, or fill in a fresh copy of the sheet.",
    );
  }
  if (row.struck && decisionIn(row) !== "revoke") {
    throw failure(
      "bad-sheet",
      `The line ${line.id} is struck through, but its decision is not revoke`,
      "Write revoke, or take the line off the text.",
    );
  }
}

function decisionIn(row: NamedRow): LineAnswer["decision"] {
  const cell = row.cell(HEADERS.decision);
  const unclear = doubtIn(cell);
  if (unclear) throw failure("bad-sheet", `The decision ${unclear.doubt}`, unclear.hint);
  const word = foldName(textIn(cell));
  if (word === "keep" || word === "revoke") return word;
  if (word === "") return null;
  throw failure(
    "bad-sheet",
    `${quoted(textIn(cell))} is not a decision`,
    "Write keep or revoke, or leave the cell blank. Anything else goes under Comment.",
  );
}

export function countsOf(lines: readonly LineAnswer[]): LineCounts {
  const count = (wanted: LineAnswer["decision"]): number => lines.filter(({ decision }) => decision === wanted).length;
  return { lines: lines.length, kept: count("keep"), revoked: count("revoke"), undecided: count(null) };
}

export function listedLine(snapshot: Snapshot, line: AnsweredLine): ListedLine {
  return { line: line.id, reviewer: line.reviewer, ...lineWords(snapshot, line), comment: line.comment };
}
