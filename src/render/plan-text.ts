import { groupBy } from "../model/collections.js";
import { label } from "../model/named.js";
import type { People } from "../model/people.js";
import type { Change, Plan } from "../model/plan.js";
import { firstFew } from "../model/words.js";
import { changeParts, expiriesIn, GAP, totals } from "./change-words.js";
import { type HolderRow, holderRows } from "./holder-rows.js";
import { peopleLines } from "./people-lines.js";
import { page, paragraph, type Screen } from "./screen.js";
import { terminalText } from "./terminal-text.js";

/** The diff and JSON formats list every value. */
export const MOST_VALUES = 50;

const MARKS = {
  grant: { sign: "+", colour: "green" },
  change: { sign: "~", colour: "yellow" },
  revoke: { sign: "-", colour: "red" },
  clean: { sign: "·", colour: "dim" },
} as const;

export function planText({ changes, people, summary }: Plan, screen: Screen): string {
  if (changes.length === 0) return page([paragraph("No changes. The portal is as it should be.", screen)]);
  const effects = new Map(people.dimensions.map((each) => [label(each.dimension), each]));
  const dimensions = [...groupBy(changes, ({ dimension }) => label(dimension))].flatMap(([name, on]) => {
    const each = effects.get(name);
    const sentences = each ? peopleLines(each, terminalText).flatMap((line) => paragraph(line, screen, 4)) : [];
    return [[screen.paint("bold", terminalText(name)), ...changeRows(on, screen)], sentences];
  });
  const sum = paragraph(`${totals(summary)}.`, screen).map((line) => screen.paint("bold", line));
  return page([...dimensions, missingPeople(people, screen), sum]);
}

export function changeRows(changes: readonly Change[], screen: Screen): string[] {
  const rows = changes.map((change): HolderRow => {
    const notes = [...expiriesIn(change.origins), ...(change.gap ? [GAP] : [])];
    const detail =
      changeParts(change, MOST_VALUES).join("  ") + (notes.length > 0 ? ` (${firstFew(notes, 5, String)})` : "");
    return { ...MARKS[change.action], holder: change.holder, detail };
  });
  return holderRows(rows, screen);
}

export function missingPeople({ missing }: People, screen: Screen): string[] {
  return missing === null ? [] : paragraph(terminalText(missing), screen);
}
