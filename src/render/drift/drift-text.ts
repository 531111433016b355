import { accessWords } from "../../model/access-words.js";
import { groupBy } from "../../model/collections.js";
import type { Drift, Expiring, Finding } from "../../model/drift.js";
import { label, type Named } from "../../model/named.js";
import { shortTime } from "../../model/words.js";
import { linesForEachKind, peopleLines } from "../people/people-lines.js";
import { expiriesIn, expiryWords } from "../plan/change-words.js";
import { asAside, noteText, portalLine, withheldNote } from "../plan/notes.js";
import { missingPeople, mostValues } from "../plan/plan-text.js";
import { violationBlocks } from "../rules/violation-lines.js";
import { type HolderRow, holderRows } from "../terminal/holder-rows.js";
import { firstLines, summedUp } from "../terminal/lists.js";
import { type Colour, paragraph, type Screen } from "../terminal/screen.js";
import { shareOf } from "../terminal/share-of.js";
import { terminalText } from "../terminal/terminal-text.js";
import {
  driftNotes,
  driftTotals,
  EXPIRING_TITLE,
  findingWords,
  KIND_TITLES,
  PEOPLE_TITLE,
  STARTING_TITLE,
  shownFindings,
  violationGroups,
  wrongParentsNote,
} from "./drift-words.js";

/** How many lines each part may take without --all. */
const MOST = { findings: 48, violations: 16, people: 18, upcoming: 6 };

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
  const shown = shownFindings(drift);
  const sizes = Array.from(
    groupBy(shown, ({ kind, dimension }) => `${kind} ${dimension.id}`).values(),
    (some) => some.length,
  );
  const findings = [...groupBy(shown, (finding) => finding.kind)].map(([kind, ofKind]) =>
    titled(
      KIND_TITLES[kind],
      byDimension(ofKind, (one) => findingRow(one, screen), screen, shareOf(MOST.findings, sizes)),
    ),
  );
  const mostOfKind = linesForEachKind(drift.people, MOST.people, screen);
  const effects = drift.people.dimensions.flatMap((each) =>
    peopleLines(each, terminalText, mostOfKind).map((line) => `${name(each.dimension)}: ${line}`),
  );
  const people = firstLines(effects, MOST.people, screen, (line) => paragraph(line, screen, 2));
  const upcoming = <T extends Expiring>(title: string, grants: T[], when: (grant: T) => string | null): string[] => {
    const row = (grant: T): HolderRow => {
      const { holder, access, origin } = grant;
      const detail = `${accessWords(access, mostValues(screen))} (${when(grant)}, ${origin.file}:${origin.line})`;
      return { sign: "·", colour: "dim", holder, detail };
    };
    return titled(`Note: ${title.toLowerCase()}`, byDimension(grants, row, screen, MOST.upcoming));
  };
  const violations = (finding: boolean): string[][] =>
    violationGroups(drift).flatMap(({ title, some, ...group }) => {
      const rules = new Set(some.map(({ rule }) => rule)).size;
      const most = screen.all ? Number.POSITIVE_INFINITY : Math.ceil(MOST.violations / rules / (finding ? 1 : 2));
      const lines = violationBlocks(group.finding === finding ? some : [], most).flatMap((block) => [
        ...paragraph(terminalText(block.title), screen, 2),
        ...block.lines.flatMap((line) => paragraph(terminalText(line), screen, 4)),
      ]);
      return [titled(finding ? title : asAside({ title, lines }).title, lines)];
    });
  const sum = drift.drifted ? `Drift: ${driftTotals(drift)}.` : `There is ${driftTotals(drift)}.`;
  const blocks = [
    ...violations(true),
    noteText(wrongParentsNote(drift), screen, "yellow"),
    noteText(withheldNote(drift.withheld), screen, "yellow"),
    ...findings,
    titled(PEOPLE_TITLE, people),
    missingPeople(drift.people, screen),
    upcoming(EXPIRING_TITLE, drift.expiring, ({ origin }) => expiryWords(origin)),
    upcoming(STARTING_TITLE, drift.starting, ({ starts }) => `from ${shortTime(starts)}`),
    ...violations(false),
    ...driftNotes(drift).map((note) => noteText(asAside(note), screen)),
  ];
  return summedUp(paragraph(portalLine(drift), screen), blocks, [screen.paint("bold", sum)]);
}

function findingRow(finding: Finding, screen: Screen): HolderRow {
  const ended = finding.kind === "expired" ? expiriesIn(finding.origins.filter(({ expired }) => expired)) : [];
  const detail = findingWords(finding, mostValues(screen)) + (ended.length > 0 ? ` (${ended.join(", ")})` : "");
  return { holder: finding.holder, detail, ...MARKS[finding.kind] };
}

function byDimension<T extends { dimension: Named }>(
  items: T[],
  row: (item: T) => HolderRow,
  screen: Screen,
  most: number,
): string[] {
  return [...groupBy(items, ({ dimension }) => name(dimension))].flatMap(([title, on]) => [
    `  ${title}`,
    ...holderRows(on.map(row), { ...screen, width: screen.width - 2 }, most).map((line) => `  ${line}`),
  ]);
}

function name(dimension: Named): string {
  return terminalText(label(dimension));
}
