import type { Change, Plan } from "../model/plan.js";
import { counted, figure } from "../model/words.js";
import { takesSomething } from "../plan/change.js";
import { changeParts, GAP, totals } from "./change-words.js";
import { comment, type Section } from "./comment.js";
import { diagnosticSection, holderTable, MOST_IN_CELL, missingPeopleNote, peopleSection } from "./comment-parts.js";

/** What a reviewer must not miss. A change is listed under each that it fits. */
const WEIGHTY: [title: string, fits: (change: Change) => boolean][] = [
  ["Revocations", takesSomething],
  ["New access to all values", ({ before, after }) => after?.scope === "all" && before?.scope !== "all"],
  ["New edit rights", ({ before, after }) => Boolean(after?.edit && !before?.edit)],
];

/** A pull request comment. */
export function planMarkdown({ changes, summary, refusals, warnings, omittedWarnings, people }: Plan): string {
  const headline = `### dimsync plan: ${changes.length > 0 ? totals(summary) : "no changes"}`;
  const refused =
    refusals.length > 0 ? [`**This plan trips ${counted(refusals.length, "guard")}, so apply refuses it.**`] : [];
  const others = changes.filter((change) => change.action !== "clean" && !WEIGHTY.some(([, fits]) => fits(change)));
  const cleaning = changes.filter((change) => change.action === "clean");
  const sections = [
    ...WEIGHTY.map(([title, fits]) => table(title, changes.filter(fits))),
    diagnosticSection("Tripped guards", refusals),
    peopleSection("What it means for people", people),
    { ...diagnosticSection("Warnings", warnings, omittedWarnings), bulk: true },
    { ...table("Other grants", others), bulk: true },
    { ...table("Dormant rows, which give no access today", cleaning), bulk: true },
  ];
  const head = [headline, ...refused, ...narrowingNote(changes), ...missingPeopleNote(people)];
  return comment(head, sections, "`dimsync plan` prints every change.");
}

/** "To revoke" counts only those who lose everything, so the totals alone can read as if nothing is taken. */
function narrowingNote(changes: Change[]): string[] {
  const count = changes.filter((change) => change.action === "change" && takesSomething(change)).length;
  return count > 0 ? [`**Of those to change, ${figure(count)} ${count === 1 ? "loses" : "lose"} some access.**`] : [];
}

function table(title: string, changes: Change[]): Section {
  return holderTable(title, "Change", changes, (change) => {
    const sign = change.action === "grant" ? "+ " : change.action === "revoke" ? "- " : "";
    return sign + changeParts(change, MOST_IN_CELL).join("; ") + (change.gap ? ` (${GAP})` : "");
  });
}
