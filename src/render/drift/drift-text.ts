import { accessWords } from "../../model/access-words.js";
import { groupBy } from "../../model/collections.js";
import type { Drift, Finding } from "../../model/drift.js";
import { label, type Named } from "../../model/named.js";
import { peopleLines } from "../people/people-lines.js";
import { expiriesIn, expiryWords } from "../plan/change-words.js";
import { asAside, noteText, portalLine, withheldNote } from "../plan/notes.js";
import { MOST_VALUES, missingPeople } from "../plan/plan-text.js";
import { violationBlocks } from "../rules/violation-lines.js";
import { type HolderRow, holderRows } from "../terminal/holder-rows.js";
import { type Colour, page, paragraph, type Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import {
  driftNotes,
  driftTotals,
  EXPIRING_TITLE,
  findingWords,
  KIND_TITLES,
  PEOPLE_TITLE,
  shownFindings,
  violationGroups,
} from "./drift-words.js";

/** For each rule. */
const MOST_CAUSES = 50;

const MARKS: Record<Finding["kind"], { sign: string; colour: Colour }> = {
  undeclared: { sign: "!", colour: "red" },
  expired: { sign: "!", colour: "red" },
  changed: { sign: "~", colour: "yellow" },
  missing: { sign: "?", colour: "yellow" },
  dormant: { sign: "·", colour: "dim" },
};

export function driftText(drift: Drift, screen: Screen): string {
  const titled = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [screen.paint("bold", title), ...lines] : [];
  const findings = [...groupBy(shownFindings(drift), (finding) => finding.kind)].map(([kind, ofKind]) =>
    titled(KIND_TITLES[kind], byDimension(ofKind, findingRow, screen)),
  );
  const people = drift.people.dimensions.flatMap((effects) =>
    peopleLines(effects, terminalText).flatMap((line) => paragraph(`${name(effects.dimension)}: ${line}`, screen, 2)),
  );
  const expiring = byDimension(
    drift.expiring,
    ({ holder, access, origin }) => {
      const detail = `${accessWords(access, MOST_VALUES)} (${expiryWords(origin)}, ${origin.file}:${origin.line})`;
      return { sign: "·", colour: "dim", holder, detail };
    },
    screen,
  );
  const violations = (finding: boolean): string[][] =>
    violationGroups(drift).flatMap(({ title, some, ...group }) => {
      const lines = violationBlocks(group.finding === finding ? some : [], MOST_CAUSES).flatMap((block) => [
        ...paragraph(terminalText(block.title), screen, 2),
        ...block.lines.flatMap((line) => paragraph(terminalText(line), screen, 4)),
      ]);
      return [titled(finding ? title : asAside({ title, lines }).title, lines)];
    });
  const sum = drift.drifted ? `Drift: ${driftTotals(drift)}.` : `There is ${driftTotals(drift)}.`;
  return page([
    paragraph(portalLine(drift), screen),
    ...violations(true),
    noteText(withheldNote(drift.withheld), screen, "yellow"),
    ...findings,
    titled(PEOPLE_TITLE, people),
    missingPeople(drift.people, screen),
    titled(`Note: ${EXPIRING_TITLE.toLowerCase()}`, expiring),
    ...violations(false),
    ...driftNotes(drift).map((note) => noteText(asAside(note), screen)),
    [screen.paint("bold", sum)],
  ]);
}

function findingRow(finding: Finding): HolderRow {
  const ended = finding.kind === "expired" ? expiriesIn(finding.origins.filter(({ expired }) => expired)) : [];
  const detail = findingWords(finding, MOST_VALUES) + (ended.length > 0 ? ` (${ended.join(", ")})` : "");
  return { holder: finding.holder, detail, ...MARKS[finding.kind] };
}

function byDimension<T extends { dimension: Named }>(
  items: T[],
  row: (item: T) => HolderRow,
  screen: Screen,
): string[] {
  return [...groupBy(items, ({ dimension }) => name(dimension))].flatMap(([title, on]) => [
    `  ${title}`,
    ...holderRows(on.map(row), { ...screen, width: screen.width - 2 }).map((line) => `  ${line}`),
  ]);
}

function name(dimension: Named): string {
  return terminalText(label(dimension));
}
