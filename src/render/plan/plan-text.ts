import { groupBy } from "../../model/collections.js";
import { byName, label } from "../../model/named.js";
import type { People } from "../../model/people.js";
import type { Change, Plan } from "../../model/plan.js";
import { firstFew } from "../../model/words.js";
import { goneRows } from "../../plan/gone.js";
import { linesForEachKind, peopleLines } from "../people/people-lines.js";
import { type HolderRow, holderRows } from "../terminal/holder-rows.js";
import { summedUp } from "../terminal/lists.js";
import { paragraph, type Screen } from "../terminal/screen.js";
import { shareOf } from "../terminal/share-of.js";
import { terminalText } from "../terminal/terminal-text.js";
import { changeParts, expiriesIn, GAP, shownChanges, totals, withheldTotal } from "./change-words.js";
import {
  asAside,
  fixedNote,
  goneNote,
  noteText,
  portalLine,
  unmanagedNote,
  waitingNote,
  withheldNote,
} from "./notes.js";

/** How many lines all dimensions together may take without --all. */
const MOST = { changes: 60, people: 30 };

/** How many values one line lists. */
export function mostValues({ all }: Screen): number {
  return all ? Number.POSITIVE_INFINITY : 50;
}

const MARKS = {
  grant: { sign: "+", colour: "green" },
  change: { sign: "~", colour: "yellow" },
  revoke: { sign: "-", colour: "red" },
  clean: { sign: "·", colour: "dim" },
} as const;

export function planText(plan: Plan, screen: Screen): string {
  const { changes, people } = plan;
  const shown = groupBy(shownChanges(changes), ({ dimension }) => dimension.id);
  const effects = new Map(people.dimensions.map((each) => [each.dimension.id, each]));
  // People can gain and lose on a dimension that has no change of its own.
  const named = new Map([...changes, ...people.dimensions].map(({ dimension }) => [dimension.id, dimension]));
  const most = shareOf(
    MOST.changes,
    Array.from(shown.values(), (some) => changeRows(some.slice(0, MOST.changes), screen).length),
  );
  const mostOfKind = linesForEachKind(people, MOST.people, screen);
  const dimensions = [...named.values()].sort(byName).flatMap((dimension) => {
    const [rows, each] = [changeRows(shown.get(dimension.id) ?? [], screen, most), effects.get(dimension.id)];
    const sentences = each
      ? peopleLines(each, terminalText, mostOfKind).flatMap((line) => paragraph(line, screen, 4))
      : [];
    const title = screen.paint("bold", terminalText(label(dimension)));
    if (rows.length > 0) return [[title, ...rows], sentences];
    return sentences.length > 0 ? [[title, ...sentences]] : [];
  });
  const notes = [
    missingPeople(people, screen),
    noteText(fixedNote(plan), screen, "green"),
    noteText(asAside(goneNote(goneRows(changes))), screen),
    noteText(asAside(unmanagedNote(plan.unmanaged)), screen),
    noteText(asAside(waitingNote(plan.waiting)), screen),
    noteText(withheldNote(plan.withheld), screen, "yellow"),
  ];
  const summary = paragraph(sumOf(plan), screen).map((line) =>
    changes.length > 0 ? screen.paint("bold", line) : line,
  );
  return summedUp(paragraph(portalLine(plan), screen), [...dimensions, ...notes], summary);
}

function sumOf(plan: Plan): string {
  if (plan.changes.length > 0) return `${totals(plan.summary)}${withheldTotal(plan)}.`;
  if (plan.withheld?.length) return `No changes${withheldTotal(plan)}.`;
  if (plan.expiredOnly) return "No changes. No expired grant was found to end.";
  return plan.unmanaged?.length
    ? "No changes. What the manifests list is as it should be."
    : "No changes. The portal is as it should be.";
}

export function changeRows(changes: readonly Change[], screen: Screen, most?: number): string[] {
  const rows = changes.map((change): HolderRow => {
    const notes = [...expiriesIn(change.origins), ...(change.gap ? [GAP] : [])];
    const detail =
      changeParts(change, mostValues(screen)).join("  ") + (notes.length > 0 ? ` (${firstFew(notes, 5, String)})` : "");
    return { holder: change.holder, detail, ...MARKS[change.action] };
  });
  return holderRows(rows, screen, most);
}

export function missingPeople({ missing }: People, screen: Screen): string[] {
  return missing === null ? [] : paragraph(terminalText(missing), screen);
}
