import { createHash } from "node:crypto";
import type { Census } from "../effective/census.js";
import { concernsOf } from "../effective/concerns.js";
import { Routes } from "../effective/routes.js";
import { counted } from "../model/words.js";
import { html, Markup } from "./markup.js";
import { script, style } from "./page.generated.js";
import { reviewData } from "./review-data.js";
import { reviewFindings } from "./review-findings.js";

/** The access review as one page that needs nothing else. Its script and styles are built from `page/`. */
export function reviewHtml(census: Census): string {
  const { portal, now, missing, desired, directory } = census;
  const routes = new Routes(census);
  const data = reviewData(census, routes);
  const known = { manifests: desired !== null, accounts: directory.user.refusal === null };
  const time = `${new Date(now).toISOString().slice(0, 16).replace("T", " ")} UTC`;
  const size = `${counted(data.people.length, "person", "people")} with access to ${counted(data.dimensions.length, "dimension")}`;
  const policy = `default-src 'none'; script-src '${hashOf(script)}'; style-src '${hashOf(style)}'; base-uri 'none'; form-action 'none'`;
  // No "<" is left, so no name can end the element or open a comment in it.
  const json = JSON.stringify(data).replaceAll("<", "\\u003c");

  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${new Markup(policy)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Access review, ${time}</title>
<style>${new Markup(style)}</style>
</head>
<body>
<header><h1>Access review</h1><p>${size} · ${portal} · ${time}</p></header>
<main>
${missing.length > 0 && gaps(missing)}
<h2>Findings</h2>
<div class="findings">${reviewFindings(concernsOf(census, routes), known)}</div>
<h2>Who sees what</h2>
<noscript><p class="gaps">The tables need JavaScript. Open this file in a browser, or ask for the review as CSV.</p></noscript>
<div id="review"></div>
</main>
<script type="application/json" id="data">${new Markup(json)}</script>
<script>${new Markup(script)}</script>
</body>
</html>
`.html;
}

function gaps(missing: readonly string[]): Markup {
  const items = missing.map((sentence) => html`<li>${sentence}</li>`);
  return html`<section class="gaps"><h2>This review is incomplete</h2><ul>${items}</ul></section>`;
}

function hashOf(source: string): string {
  return `sha256-${createHash("sha256").update(source).digest("base64")}`;
}
