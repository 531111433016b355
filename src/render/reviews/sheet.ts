import type { LineWords, ReviewResult, ReviewTask } from "../../model/review.js";
import { counted, dayOf } from "../../model/words.js";
import { HEADERS, REVIEW_TAB } from "../../review/line-words.js";
import type { DescribedLine } from "../../review/lines.js";
import { BOM, csv } from "../csv.js";
import type { WorkbookColumn } from "../workbook.js";

export interface SheetLine extends LineWords, Pick<DescribedLine, "attention" | "includes" | "reason" | "expires"> {
  id: string;
  /** The day on which the person got it, where history shows that. */
  since: string;
}

const COLUMNS: (WorkbookColumn & { field?: keyof SheetLine })[] = [
  { header: HEADERS.line, field: "id" },
  { header: "Name", field: "name" },
  { header: HEADERS.who, field: "who" },
  { header: HEADERS.dimension, field: "dimension" },
  { header: HEADERS.value, field: "value" },
  { header: HEADERS.through, field: "through" },
  { header: HEADERS.decision, choices: ["keep", "revoke"] },
  { header: "Attention", field: "attention", wrap: true },
  { header: "Includes", field: "includes", wrap: true },
  { header: "Reason", field: "reason", wrap: true },
  { header: "Expires", field: "expires" },
  { header: "Since", field: "since" },
  { header: HEADERS.comment, width: 36 },
];

export const INSTRUCTIONS = [
  "Each row is something that one person can see in the BI portal. Under Decision, choose keep if they still need it, and revoke if they do not.",
  "Rows that need a closer look come first, and Attention says why. Revoking a row that comes through a group asks for the person to leave that group.",
  "You can sort, filter, fill down and add a Comment. Leave the other cells as they are. A blank Decision is not an approval.",
];

export function dueWords(due: string | null): string {
  return due ? `by ${due}` : "as soon as you can";
}

/** The file that one reviewer fills in. A CSV file starts with its header, and its instructions are in the mail. */
export async function sheetFile(
  format: "xlsx" | "csv",
  review: ReviewResult["review"],
  reviewer: string,
  lines: readonly SheetLine[],
): Promise<Buffer> {
  const rows = lines.map((line) => COLUMNS.map(({ field }) => (field ? line[field] : "")));
  if (format === "csv") return Buffer.from(BOM + csv([COLUMNS.map(({ header }) => header), ...rows]));
  const above = [
    `Access review ${review.name}: please send this file back ${dueWords(review.due)}`,
    `For ${reviewer}. ${counted(lines.length, "row")}, as access stood on ${dayOf(review.started)}.`,
    ...INSTRUCTIONS,
  ];
  return (await import("../workbook.js")).workbook([{ name: REVIEW_TAB, above, columns: COLUMNS, rows }]);
}

const TASK_COLUMNS: Record<string, keyof ReviewTask> = {
  Task: "task",
  [HEADERS.line]: "line",
  Name: "name",
  [HEADERS.who]: "who",
  [HEADERS.dimension]: "dimension",
  [HEADERS.value]: "value",
  [HEADERS.through]: "through",
  Reviewer: "reviewer",
  [HEADERS.comment]: "comment",
  Note: "note",
};

export function tasksCsv(tasks: readonly ReviewTask[]): string {
  const fields = Object.values(TASK_COLUMNS);
  return BOM + csv([Object.keys(TASK_COLUMNS), ...tasks.map((task) => fields.map((field) => task[field]))]);
}
