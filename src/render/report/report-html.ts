import { createHash } from "node:crypto";
import { Routes } from "../../effective/routes.js";
import { findInAccess } from "../../findings/find-in-access.js";
import { timeWords } from "../history/snapshot-words.js";
import { script, style } from "../report/page.generated.js";
import { html, Markup } from "./markup.js";
import { reportData } from "./report-data.js";
import { reportFindings } from "./report-findings.js";
import { type ReportInput, reportFacts } from "./report-input.js";

const TABS = {
  findings: "Findings",
  values: "Who sees a value",
  people: "What a person sees",
  changes: "What changed",
  grants: "All grants",
};

/** The access report as one page that needs nothing else. Its script and styles are built from `page/`. */
export function reportHtml(input: ReportInput): string {
  const { snapshot, desired, rules, missing } = input;
  const routes = new Routes(snapshot, desired);
  const found = findInAccess(input, routes);
  const facts = reportFacts(input, routes).map(([name, fact]) => html`<div><dt>${name}</dt><dd>${fact}</dd></div>`);
  const policy = `default-src 'none'; script-src '${hashOf(script)}'; style-src '${hashOf(style)}'; base-uri 'none'; form-action 'none'`;
  // No "<" is left, so no name can end the element or open a comment in it.
  const json = JSON.stringify(reportData(input, routes, found.findings)).replaceAll("<", "\\u003c");
  const tabs = Object.entries(TABS).map(([address, name]) => html`<a href="#${address}">${name}</a>`);

  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Access report, ${timeWords(snapshot.time)}</title>
<style>${new Markup(style)}</style>
</head>
<body>
<header><h1>Access report</h1><dl>${facts}</dl>
${missing.length > 0 && gaps(missing)}
<noscript><p class="gaps">Only the findings show without JavaScript. Open this file in a browser, or ask for the report as CSV.</p></noscript>
</header>
<nav id="tabs" aria-label="Questions" hidden>${tabs}<button type="button" id="print">Print the report</button></nav>
<main>
<div id="findings-view"><div class="title"><h2 tabindex="-1">Findings</h2></div>
${reportFindings(found, rules.length > 0)}</div>
<div id="view" hidden></div>
</main>
<div id="paper"></div>
<script type="application/json" id="data">${new Markup(json)}</script>
<script>${new Markup(script)}</script>
</body>
</html>
`.html;
}

function gaps(missing: readonly string[]): Markup {
  const items = missing.map((sentence) => html`<li>${sentence}</li>`);
  return html`<section class="gaps"><h2>This report is incomplete</h2><ul>${items}</ul></section>`;
}

function hashOf(source: string): string {
  return `sha256-${createHash("sha256").update(source).digest("base64")}`;
}
