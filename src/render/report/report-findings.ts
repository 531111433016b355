// The findings are written into the page as HTML, so that they show without its script.

import { type AccessFinding, FINDING_KINDS } from "../../findings/access-finding.js";
import type { AccessFindings } from "../../findings/find-in-access.js";
import { groupBy } from "../../model/collections.js";
import { label } from "../../model/named.js";
import { counted, figure } from "../../model/words.js";
import { breakerWords } from "../rules/violation-lines.js";
import {
  causeLines,
  FINDING_WORDS,
  findingLines,
  firstNames,
  headingOf,
  holderPhrase,
  joinedPhrases,
} from "./finding-words.js";
import { html, Markup } from "./markup.js";
import type { FindingHeading, FindingLine, Phrase } from "./page/page-data.js";

const RULES_IN_DOUBT: FindingHeading = { title: "Rules that could not be checked in full", tone: "warn" };

/** A longer list starts folded, so that every heading is in view. */
const MOST_OPEN = 6;

/** A section for each rule and kind that has findings. A check that could not be made never counts as passed. */
export function reportFindings({ findings, unchecked, ruleDoubts }: AccessFindings, hasRules: boolean): Markup[] {
  const byKind = groupBy(findings, ({ kind }) => kind);
  const sections = FINDING_KINDS.flatMap((kind) => {
    const own = groupBy(byKind.get(kind) ?? [], ({ violations }) => violations[0]?.rule);
    const found = Array.from(own, ([rule, alike]) => (rule === undefined ? kindSection(alike) : ruleSection(alike)));
    if (kind !== "broken-rule" || ruleDoubts.length === 0) return found;
    const doubts = ruleDoubts.map(({ message, hint }) => html`<li>${message}. <small>${hint ?? ""}</small></li>`);
    const meaning = "They may be broken in ways that are not listed.";
    return [...found, section(RULES_IN_DOUBT, meaning, figure(doubts.length), doubts)];
  });
  const rulesKept = hasRules && ruleDoubts.length === 0 && !byKind.has("waived-rule");
  const empty = FINDING_KINDS.filter((kind) => !byKind.has(kind) && kind !== "waived-rule").filter(
    (kind) => kind !== "broken-rule" || rulesKept || unchecked.has(kind),
  );
  const leads = groupBy(empty, (kind) =>
    unchecked.has(kind) ? `Not checked, because ${unchecked.get(kind)}` : "None found",
  );
  const rest = Array.from(leads, ([lead, kinds]) => {
    const titles = kinds.map((kind) => FINDING_WORDS[kind].title.toLowerCase());
    return html`<p class="checked"><b>${lead}:</b> ${titles.join(" · ")}</p>`;
  });
  return [...sections, ...rest];
}

/** One rule, with an item for each cause. */
function ruleSection(findings: readonly AccessFinding[]): Markup {
  const items = [...groupBy(findings, ({ holder }) => holder.kind)].flatMap(([kind, own]) =>
    causeLines(own.flatMap(({ violations }) => violations)).map(({ cause: { people }, verb, line }) => {
      const names = phrase(
        joinedPhrases(
          people.map((one) => holderPhrase(kind, one)),
          ", ",
        ),
      );
      if (people.length === 1) return html`<li>${names}${kind === "group" && " (group)"} ${verb}${lineOf(line)}</li>`;
      const who = kind === "group" ? counted(people.length, "group") : counted(people.length, "person", "people");
      return html`<li>${who} ${verb}${lineOf(line)}<div>${names}</div></li>`;
    }),
  );
  const breakers = breakerWords(findings.flatMap(({ violations }) => violations));
  const meaning = `${breakers}, ${counted(items.length, "cause")}`;
  return section(headingOf(findings[0] as AccessFinding), meaning, breakers.replace(/ .*/, ""), items);
}

function kindSection(findings: readonly AccessFinding[]): Markup {
  const words = FINDING_WORDS[(findings[0] as AccessFinding).kind];
  const items = words.counted ? perDimension(findings) : perHolder(findings);
  return section(words, words.meaning, figure(findings.length), items);
}

function perHolder(findings: readonly AccessFinding[]): Markup[] {
  const linesOf = findingLines();
  return findings.flatMap((finding) => {
    const { holder } = finding;
    const who = html`${phrase(holderPhrase(holder.kind, holder))}${holder.kind === "group" && " (group)"}`;
    return linesOf(finding).map((line) => html`<li>${who} in ${lineOf(line)}</li>`);
  });
}

function perDimension(findings: readonly AccessFinding[]): Markup[] {
  return Array.from(
    groupBy(findings, ({ dimension }) => label(dimension)),
    ([name, own]) => {
      const holders = firstNames(own, ({ holder }) => holderPhrase(holder.kind, holder), 3);
      return html`<li><bdi>${name}</bdi>: ${counted(own.length, "grant")} <small>${phrase(holders)}</small></li>`;
    },
  );
}

function section({ title, tone }: FindingHeading, meaning: string, count: string, items: Markup[]): Markup {
  const many = items.length > MOST_OPEN;
  return html`<details class="finding ${tone}${many && " many"}"${!many && " open"}>
<summary><span class="count">${count}</span> <b>${title}</b> <small>${meaning}</small></summary>
<ul>${items}</ul></details>`;
}

function lineOf({ text, note }: FindingLine): Markup {
  return html`${phrase(text)}${note.length > 0 && html` <small>${phrase(note)}</small>`}`;
}

function phrase(parts: Phrase): Markup {
  const pieces = parts.map((part) => {
    if (typeof part === "string") return html`${part}`;
    const name = html`<bdi>${part.name}</bdi>`;
    return part.address === undefined ? name : html`<a href="#${part.address}">${name}</a>`;
  });
  return new Markup(pieces.map((piece) => piece.html).join(""));
}
