import { accessWords } from "../model/access-words.js";
import { groupBy } from "../model/collections.js";
import type { Drift, Finding } from "../model/drift.js";
import { label, type Named } from "../model/named.js";
import { counted } from "../model/words.js";
import { expiriesIn, expiryWords } from "./change-words.js";
import {
  driftTotals,
  EXPIRING_TITLE,
  findingWords,
  KIND_TITLES,
  PEOPLE_TITLE,
  UNMANAGED_TITLE,
} from "./drift-words.js";
import { type HolderRow, holderRows } from "./holder-rows.js";
import { peopleLines } from "./people-lines.js";
import { MOST_VALUES, missingPeople } from "./plan-text.js";
import { type Colour, page, paragraph, type Screen } from "./screen.js";
import { terminalText } from "./terminal-text.js";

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
  const findings = [...groupBy(drift.findings, (finding) => finding.kind)].map(([kind, ofKind]) =>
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
  const unmanaged = drift.unmanaged.map(
    ({ dimension, holders }) => `  ${name(dimension)}: ${counted(holders, "holder")}`,
  );
  const sum = drift.drifted ? `Drift: ${driftTotals(drift)}.` : `There is ${driftTotals(drift)}.`;
  return page([
    ...findings,
    titled(PEOPLE_TITLE, people),
    missingPeople(drift.people, screen),
    titled(`Note: ${EXPIRING_TITLE.toLowerCase()}`, expiring),
    titled(`Note: ${UNMANAGED_TITLE.toLowerCase()}`, unmanaged),
    [screen.paint("bold", sum)],
  ]);
}

function findingRow(finding: Finding): HolderRow {
  const ended = finding.kind === "expired" ? expiriesIn(finding.origins.filter(({ expired }) => expired)) : [];
  const detail = findingWords(finding, MOST_VALUES) + (ended.length > 0 ? ` (${ended.join(", ")})` : "");
  return { ...MARKS[finding.kind], holder: finding.holder, detail };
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
