import type { Diagnostic } from "../../model/diagnostic.js";
import { label } from "../../model/named.js";
import { type Change, type Plan, takesSomething } from "../../model/plan.js";
import { isAboutRules } from "../../model/rule.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { goneRows } from "../../plan/gone.js";
import { type Additions, comment, type Section } from "../markdown/comment.js";
import {
  diagnosticSection,
  holderTable,
  MOST_IN_CELL,
  missingPeopleNote,
  peopleSection,
} from "../markdown/comment-parts.js";
import { markdownText } from "../markdown/markdown-text.js";
import { violationSection } from "../rules/violation-sections.js";
import { changeParts, GAP, shownChanges, totals, withheldTotal } from "./change-words.js";
import { fixedNote, goneNote, noteSection, portalMarkdown, unmanagedNote, withheldNote } from "./notes.js";

/** What a reviewer must not miss. A change is listed under each that it fits. */
const WEIGHTY: [title: string, fits: (change: Change) => boolean][] = [
  ["Revocations", takesSomething],
  ["New access to all values", ({ before, after }) => after?.scope === "all" && before?.scope !== "all"],
  ["New edit rights", ({ before, after }) => Boolean(after?.edit && !before?.edit)],
];

/** A pull request comment. */
export function planMarkdown(plan: Plan, additions?: Additions): string {
  const changes = shownChanges(plan.changes);
  const { summary, refusals, warnings, omittedWarnings, people } = plan;
  const headline = `### dimsync plan: ${plan.changes.length > 0 ? totals(summary) : "no changes"}${withheldTotal(plan)}`;
  const others = changes.filter((change) => change.action !== "clean" && !WEIGHTY.some(([, fits]) => fits(change)));
  const cleaning = changes.filter((change) => change.action === "clean");
  const { violations = [] } = plan;
  // A violation has its row, and needs no diagnostic beside it.
  const untold = (all: Diagnostic[]): Diagnostic[] =>
    all.filter(({ code }) => code !== "rule-broken" && code !== "rule-violated");
  const sections = [
    violationSection(
      "New violations",
      violations.filter((violation) => violation.new),
    ),
    diagnosticSection(
      "Rules that cannot be judged",
      refusals.filter(({ code }) => code === "rule-undecided"),
    ),
    {
      ...violationSection(
        "Violations that exist today and stay, by their routes after the apply",
        violations.filter((violation) => !violation.new),
      ),
      bulk: true,
    },
    noteSection(fixedNote(plan)),
    noteSection(withheldNote(plan.withheld)),
    ...WEIGHTY.map(([title, fits]) => table(title, changes.filter(fits))),
    diagnosticSection(
      "Tripped guards",
      refusals.filter((one) => !isAboutRules(one)),
    ),
    peopleSection("What it means for people", people),
    { ...diagnosticSection("Warnings", untold(warnings), omittedWarnings), bulk: true },
    { ...table("Other grants", others), bulk: true },
    { ...table("Dormant rows, which give no access today", cleaning), bulk: true },
    noteSection(goneNote(goneRows(plan.changes))),
    noteSection(unmanagedNote(plan.unmanaged)),
  ];
  const head = [
    headline,
    portalMarkdown(plan),
    ...refusedNote(refusals),
    ...narrowingNote(changes),
    ...stayingNote(plan),
    ...missingPeopleNote(people),
  ];
  return comment(head, sections, "`dimsync plan` prints every change.", additions);
}

function refusedNote(refusals: readonly Diagnostic[]): string[] {
  const codes = refusals.map(({ code }) => code);
  const guards = refusals.filter((one) => !isAboutRules(one)).length;
  const reasons = [
    codes.includes("rule-broken") ? "breaks a rule" : codes.includes("rule-undecided") && "might break a rule",
    guards > 0 && `trips ${counted(guards, "guard")}`,
  ].filter(Boolean);
  return reasons.length > 0 ? [`**This plan ${reasons.join(" and ")}, so apply refuses it.**`] : [];
}

/** "To revoke" counts only those who lose everything, so the totals alone can read as if nothing is taken. */
function narrowingNote(changes: Change[]): string[] {
  const count = changes.filter((change) => change.action === "change" && takesSomething(change)).length;
  return count > 0 ? [`**Of those to change, ${figure(count)} ${count === 1 ? "loses" : "lose"} some access.**`] : [];
}

/** Deleting a manifest changes nothing, and "no changes" would read as if its access were gone. */
function stayingNote({ changes, unmanaged = [] }: Plan): string[] {
  if (changes.length > 0 || unmanaged.length === 0) return [];
  return [
    `**Access to ${firstFew(unmanaged, 5, ({ dimension }) => markdownText(label(dimension)))} has no manifest, and stays.**`,
  ];
}

function table(title: string, changes: Change[]): Section {
  return holderTable(title, "Change", changes, (change) => {
    const sign = change.action === "grant" ? "+ " : change.action === "revoke" ? "- " : "";
    return sign + changeParts(change, MOST_IN_CELL).join("; ") + (change.gap ? ` (${GAP})` : "");
  });
}
