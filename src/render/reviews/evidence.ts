import { groupBy } from "../../model/collections.js";
import { label } from "../../model/named.js";
import type { ListedLine, ReviewCloseResult } from "../../model/review.js";
import type { Snapshot } from "../../model/snapshot.js";
import { counted, figure } from "../../model/words.js";
import { type AnsweredLine, countsOf, listedLine } from "../../review/answers.js";
import type { ReviewRecord } from "../../review/record.js";
import { timeWords } from "../history/snapshot-words.js";
import { html, Markup } from "../report/markup.js";

export interface Evidence {
  result: ReviewCloseResult;
  record: ReviewRecord;
  snapshot: Snapshot;
  lines: readonly AnsweredLine[];
  /** When the portal was checked. */
  time: string;
  /** The snapshot and the sheets, by their paths in the review's folder. */
  files: readonly { path: string; sha256: string }[];
}

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1b1f24; max-width: 80rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2rem 0 .5rem } h3 { margin: 1.5rem 0 .25rem } h2, h3, h3 + p { break-after: avoid } p { margin: .25rem 0 .5rem }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1.5rem } dt { font-weight: 600 } dd { margin: 0 }
table { border-collapse: collapse; width: 100%; font-size: .87em }
th, td { text-align: left; vertical-align: top; padding: .15rem .6rem .15rem 0; border-bottom: 1px solid #d5d9de }
th { border-bottom: 2px solid #1b1f24 } td, dd { overflow-wrap: break-word; unicode-bidi: isolate } tr { break-inside: avoid }
td:first-child { white-space: nowrap } code { overflow-wrap: anywhere }
.outcome { border-left: .3rem solid #1a7f37; padding: .4rem .8rem; font-weight: 600 } .outcome.open { border-color: #b42318 }
@page { size: landscape; margin: 14mm; @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 9pt sans-serif } }
@media print { body { font-size: 10.5pt; max-width: none; margin: 0; padding: 0 } }`;

const LINE_HEADERS = ["Line", "Person", "Access", "Through", "Reviewer"];

/** The whole review as one page with no script, for an auditor to read, print and keep. */
export function evidenceHtml(evidence: Evidence): string {
  const { result, record, files } = evidence;
  const { open, confirmed } = result;
  const outcome =
    open.length > 0
      ? `The review was closed with ${counted(open.length, "line")} still open.`
      : `Every line was decided${confirmed.length > 0 ? ", and every revocation was confirmed in the portal" : ", and none was revoked"}.`;
  const gaps = record.missing.map((sentence) => html`<li>${sentence}</li>`);
  const notGoneRows = open.filter(({ cause }) => cause === "not-gone").map((line) => [...lineCells(line), line.note]);
  const undecidedRows = open.filter(({ cause }) => cause === "undecided").map(lineCells);
  const confirmedRows = confirmed.map((line) => [...lineCells(line), timeWords(line.time), line.note]);

  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Evidence of the access review ${record.name}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body><main>
<h1>Evidence of the access review ${record.name}</h1>
<p class="outcome${open.length > 0 && " open"}">${outcome}</p>
<dl>${facts(evidence)}</dl>
<p>A line is one person's access to one value by one route. It includes the values that are inherited from it.</p>
<p><b>A sheet is not a signature.</b> This page shows what the files in the review's folder said when the review was
closed. It does not prove who filled them in, so keep the mails in which the sheets came back.</p>
${gaps.length > 0 && html`<h2>What the review could not cover</h2><ul>${gaps}</ul>`}
<h2>Revocations that stayed open</h2>
${table([...LINE_HEADERS, "Why it is open"], notGoneRows)}
<h2>Revocations confirmed in the portal</h2>
${table([...LINE_HEADERS, "Confirmed", "Note"], confirmedRows)}
<h2>Files</h2>
${table(
  ["File", "SHA-256"],
  files.map(({ path, sha256 }) => [path, html`<code>${sha256}</code>`]),
)}
<h2>Lines that stayed open because nobody decided</h2>
${table(LINE_HEADERS, undecidedRows)}
<h2>Every line, by reviewer</h2>
${everyLine(evidence)}
</main></body>
</html>
`.html;
}

function facts({ result, record, snapshot, lines, time }: Evidence): Markup[] {
  const people = new Set(lines.map(({ user }) => user)).size;
  const reviewers = new Set(lines.map(({ reviewer }) => reviewer)).size;
  return Object.entries({
    Review: record.id,
    Portal: record.portal,
    Scope: record.dimensions.map(snapshot.directory.dimension.named).map(label).join(", "),
    Covers: `${counted(lines.length, "line")} of ${counted(people, "person", "people")}, with ${counted(reviewers, "reviewer")}`,
    "Snapshot taken": timeWords(snapshot.time),
    Due: record.due ?? "no date was set",
    "Portal checked": timeWords(time),
    Decisions: `${countWords(lines)}. Revocations confirmed: ${figure(result.confirmed.length)}`,
  }).map(([name, fact]) => html`<dt>${name}</dt><dd>${fact}</dd>`);
}

function everyLine({ record, snapshot, lines }: Evidence): Markup[] {
  const collected = new Set(record.collected);
  const decisionOf = ({ id, decision, unanswered }: AnsweredLine): string | Markup => {
    if (decision === "revoke")
      return html`<b>revoke</b>${unanswered === true && ", because the reviewer did not decide"}`;
    return `${decision ?? "undecided"}${collected.has(id) ? ", after it had been collected as revoked" : ""}`;
  };
  return Array.from(
    groupBy(lines, ({ reviewer }) => reviewer),
    ([reviewer, own]) => {
      const rows = own.map((line) => [...lineCells(listedLine(snapshot, line)), decisionOf(line), line.comment]);
      return html`<h3>${reviewer}</h3><p>${countWords(own)}.</p>${table([...LINE_HEADERS, "Decision", "Comment"], rows)}`;
    },
  );
}

function countWords(lines: readonly AnsweredLine[]): string {
  const { kept, revoked, undecided } = countsOf(lines);
  return `${figure(kept)} kept, ${figure(revoked)} revoked, ${figure(undecided)} undecided`;
}

function lineCells({ line, name, who, dimension, value, through, reviewer }: ListedLine): string[] {
  return [line, name ? `${name} (${who})` : who, `${dimension}: ${value}`, through, reviewer];
}

function table(headers: readonly string[], rows: readonly (string | Markup)[][]): Markup {
  if (rows.length === 0) return html`<p>None.</p>`;
  const row = (cells: readonly (string | Markup)[]): Markup =>
    new Markup(`<tr>${cells.map((cell) => html`<td>${cell}</td>`.html).join("")}</tr>`);
  return html`<table><thead><tr>${headers.map((header) => html`<th>${header}</th>`)}</tr></thead><tbody>
${rows.map(row)}
</tbody></table>`;
}
