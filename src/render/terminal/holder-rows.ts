import { groupBy } from "../../model/collections.js";
import type { Holder } from "../../model/holder.js";
import { label } from "../../model/named.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { type Colour, columnsOf, paragraph, type Screen, wrapped } from "./screen.js";
import { shareOf } from "./share-of.js";
import { terminalText } from "./terminal-text.js";

export interface HolderRow {
  sign: string;
  colour: Colour;
  holder: Holder;
  /** Raw text. */
  detail: string;
}

const WIDEST_NAME = 32;
const LEAST_ROOM = 24;
/** From this many holders with the same detail, a list that is too long gives them one entry. */
const LEAST_ALIKE = 4;
const MOST_NAMED = 5;
const BY_WEIGHT: Colour[] = ["red", "yellow", "green", "bold", "dim"];

/**
 * A line for each holder. If that takes more than `most` lines, those who are alike are grouped and the rest is counted.
 * Each colour then gets a share of the lines, so that many revocations cannot hide every grant.
 */
export function holderRows(rows: readonly HolderRow[], screen: Screen, most = Number.POSITIVE_INFINITY): string[] {
  const linesOf = layoutOf(rows, screen);
  const whole = screen.all || rows.length <= most ? rows.flatMap(linesOf) : null;
  if (whole && (screen.all || whole.length <= most)) return whole;

  const entryFor = (alike: HolderRow[]) => ({
    lines: alike.length === 1 ? alike.flatMap(linesOf) : alikeLines(alike, screen),
    named: Math.min(alike.length, MOST_NAMED),
  });
  const rowsIn = groupBy(rows, ({ colour }) => colour);
  const byColour = BY_WEIGHT.map((colour) =>
    alikeTogether(rowsIn.get(colour) ?? [])
      .slice(0, most)
      .map(entryFor),
  );
  const sizes = byColour.map((entries) => entries.flatMap(({ lines }) => lines).length);
  const share = shareOf(most, sizes);
  const shown = byColour.flatMap((entries) => {
    let used = 0;
    return entries.filter(({ lines }, at) => {
      used += lines.length;
      return at === 0 || used <= share;
    });
  });
  const lines = shown.flatMap((entry) => entry.lines);
  const left = shown.reduce((count, { named }) => count - named, rows.length);
  return left > 0
    ? [...lines, `  ${figure(left)} of these ${figure(rows.length)} are not named here. --all prints them.`]
    : lines;
}

/** Groups come first, since each is many people. Then comes what most users have in common. */
function alikeTogether(rows: readonly HolderRow[]): HolderRow[][] {
  const isGroup = ([row]: HolderRow[]): number => Number(row?.holder.kind === "group");
  return [...groupBy(rows, ({ sign, holder, detail }) => `${sign} ${holder.kind} ${detail}`).values()]
    .flatMap((alike) => (alike.length >= LEAST_ALIKE ? [alike] : alike.map((row) => [row])))
    .sort((a, b) => isGroup(b) - isGroup(a) || b.length - a.length);
}

function alikeLines(alike: readonly HolderRow[], screen: Screen): string[] {
  const { sign, colour, holder, detail } = alike[0] as HolderRow;
  const names = firstFew(alike, MOST_NAMED, (row) => label(row.holder));
  const title = paragraph(terminalText(`${sign} ${counted(alike.length, holder.kind)}: ${detail}`), screen, 2);
  return [...title.map((line) => screen.paint(colour, line)), ...paragraph(terminalText(names), screen, 6)];
}

/** Lays out any one of some rows: the holder in a column, and its detail beside it or, on a narrow screen, below it. */
function layoutOf(rows: readonly HolderRow[], screen: Screen): (row: HolderRow) => string[] {
  const { paint, width } = screen;
  const nameOf = ({ holder }: HolderRow): string => `${holder.kind.padEnd(5)} ${terminalText(label(holder))}`;
  const column = rows.reduce(
    (widest, row) => Math.max(widest, Math.min(columnsOf(nameOf(row), screen), WIDEST_NAME)),
    0,
  );
  const beside = width - column - 7 >= LEAST_ROOM;
  const indent = beside ? column + 7 : 6;
  return (row) => {
    const head = `${row.sign} ${nameOf(row)}`;
    const lines = wrapped(terminalText(row.detail), screen, indent).map((line) => " ".repeat(indent) + line);
    const gap = " ".repeat(Math.max(column + 2 - columnsOf(head, screen), 0) + 3);
    const fits =
      beside && columnsOf(head, screen) + gap.length + 2 + columnsOf(lines[0] ?? "", screen) - indent <= width;
    return [`  ${paint(row.colour, head)}${fits ? gap + lines.shift()?.slice(indent) : ""}`, ...lines];
  };
}
