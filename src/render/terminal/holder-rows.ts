import { groupBy } from "../../model/collections.js";
import type { Holder } from "../../model/holder.js";
import { label } from "../../model/named.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { type Colour, columnsOf, paragraph, type Screen, wrapped } from "./screen.js";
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
 * A line for each holder. If that takes more than `most` lines, the weightiest come first, those who are alike are
 * grouped, and the rest is counted.
 */
export function holderRows(rows: readonly HolderRow[], screen: Screen, most = Number.POSITIVE_INFINITY): string[] {
  const whole = screen.all || rows.length <= most ? linesOfEach(rows, screen).flat() : null;
  if (whole && (screen.all || whole.length <= most)) return whole;

  const weight = ([row]: HolderRow[]): number => BY_WEIGHT.indexOf(row?.colour ?? "dim");
  const entries = [...groupBy(rows, ({ sign, holder, detail }) => `${sign} ${holder.kind} ${detail}`).values()]
    .flatMap((alike) => (alike.length >= LEAST_ALIKE ? [alike] : alike.map((row) => [row])))
    .sort((a, b) => weight(a) - weight(b) || b.length - a.length)
    .slice(0, most);
  const singles = linesOfEach(
    entries.flatMap((alike) => (alike.length === 1 ? alike : [])),
    screen,
  );
  const lines: string[] = [];
  let named = 0;
  for (const alike of entries) {
    const entry = alike.length === 1 ? (singles.shift() ?? []) : alikeLines(alike, screen);
    if (lines.length > 0 && lines.length + entry.length > most) break;
    lines.push(...entry);
    named += Math.min(alike.length, MOST_NAMED);
  }
  const left = rows.length - named;
  return left > 0
    ? [...lines, `  ${figure(left)} of these ${figure(rows.length)} are not named here. --all prints them.`]
    : lines;
}

function alikeLines(alike: readonly HolderRow[], screen: Screen): string[] {
  const { sign, colour, holder, detail } = alike[0] as HolderRow;
  const names = firstFew(alike, MOST_NAMED, (row) => label(row.holder));
  const title = paragraph(terminalText(`${sign} ${counted(alike.length, holder.kind)}: ${detail}`), screen, 2);
  return [...title.map((line) => screen.paint(colour, line)), ...paragraph(terminalText(names), screen, 6)];
}

/** Holders in a column with what concerns each beside them or, on a narrow screen, below them. */
function linesOfEach(rows: readonly HolderRow[], screen: Screen): string[][] {
  const { paint, width } = screen;
  const names = rows.map(({ holder }) => `${holder.kind.padEnd(5)} ${terminalText(label(holder))}`);
  const column = names.reduce((widest, name) => Math.max(widest, Math.min(columnsOf(name, screen), WIDEST_NAME)), 0);
  const beside = width - column - 7 >= LEAST_ROOM;
  const indent = beside ? column + 7 : 6;
  return rows.map(({ sign, colour, detail }, index) => {
    const head = `${sign} ${names[index]}`;
    const lines = wrapped(terminalText(detail), screen, indent).map((line) => " ".repeat(indent) + line);
    const gap = " ".repeat(Math.max(column + 2 - columnsOf(head, screen), 0) + 3);
    const fits =
      beside && columnsOf(head, screen) + gap.length + 2 + columnsOf(lines[0] ?? "", screen) - indent <= width;
    return [`  ${paint(colour, head)}${fits ? gap + lines.shift()?.slice(indent) : ""}`, ...lines];
  });
}
