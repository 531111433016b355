import { Routes } from "../../effective/routes.js";
import { findInAccess } from "../../findings/find-in-access.js";
import { failure } from "../../model/diagnostic.js";
import { label } from "../../model/named.js";
import { figure } from "../../model/words.js";
import { type WorkbookTab, workbook } from "../workbook.js";
import { FINDING_WORDS, findingLines, headingOf, plainText } from "./finding-words.js";
import { type ReportInput, reportFacts } from "./report-input.js";
import { reportColumns, reportRows } from "./report-rows.js";

/** A workbook is built in memory, at about 4 KB for each row. With more rows, Node could run out of it. */
const MOST_ROWS = 400_000;

/** The report as a workbook: the rows of the CSV, the findings, and what the page has in its header. */
export function reportWorkbook(input: ReportInput, expand: boolean): Promise<Buffer> {
  const routes = new Routes(input.snapshot, input.desired);
  const { findings, unchecked, ruleDoubts } = findInAccess(input, routes);
  const linesOf = findingLines(Infinity);
  const findingRows = findings.flatMap((finding) =>
    linesOf(finding).map(({ text, note }) => {
      const { holder, id } = finding;
      return [headingOf(finding).title, label(holder), holder.kind, plainText(text), plainText(note), id];
    }),
  );
  const gaps = [...input.missing, ...ruleDoubts.map(({ message }) => `${message}.`)];
  const tabs: WorkbookTab[] = [
    {
      name: "Access",
      above: gaps.length > 0 ? ["This report is incomplete. The sheet About says why."] : [],
      columns: reportColumns(input).map((header) => ({ header })),
      rows: accessRows(input, expand, routes),
    },
    {
      name: "Findings",
      columns: [
        { header: "Finding" },
        { header: "Who" },
        { header: "Type" },
        { header: "What", width: 70 },
        { header: "Note", width: 50 },
        { header: "Id" },
      ],
      rows: findingRows,
    },
    {
      name: "About",
      columns: [{ header: "Access report" }, { header: "Details", width: 100, wrap: true }],
      rows: [
        ...reportFacts(input, routes),
        ...gaps.map((gap) => ["Incomplete", gap]),
        ...Array.from(unchecked, ([kind, why]) => ["Not checked", `${FINDING_WORDS[kind].title}, because ${why}.`]),
      ],
    },
  ];
  return workbook(tabs);
}

function accessRows(input: ReportInput, expand: boolean, routes: Routes): string[][] {
  const all: string[][] = [];
  for (const rows of reportRows(input, expand, routes)) {
    for (const row of rows) all.push(row);
    if (all.length <= MOST_ROWS) continue;
    const hint = `Narrow it with --dimension${expand ? ", leave out --expand" : ""}, or write CSV, which has no limit.`;
    throw failure("limit-exceeded", `The workbook would have more than ${figure(MOST_ROWS)} rows`, hint);
  }
  return all;
}
