import type { Holder } from "../../model/holder.js";
import { label } from "../../model/named.js";
import { type Colour, type Screen, wrapped } from "./screen.js";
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

/** Holders in a column with what concerns each beside them or, on a narrow screen, below them. */
export function holderRows(rows: readonly HolderRow[], { paint, width }: Screen): string[] {
  const names = rows.map(({ holder }) => `${holder.kind.padEnd(5)} ${terminalText(label(holder))}`);
  const column = names.reduce((widest, name) => Math.max(widest, Math.min(name.length, WIDEST_NAME)), 0);
  const beside = width - column - 7 >= LEAST_ROOM;
  const indent = beside ? column + 7 : 6;
  return rows.flatMap(({ sign, colour, detail }, index) => {
    const head = `${sign} ${names[index]}`;
    const lines = wrapped(terminalText(detail), width, indent).map((line) => " ".repeat(indent) + line);
    const gap = " ".repeat(Math.max(column + 2 - head.length, 0) + 3);
    const fits = beside && head.length + gap.length + 2 + (lines[0]?.length ?? 0) - indent <= width;
    return [`  ${paint(colour, head)}${fits ? gap + lines.shift()?.slice(indent) : ""}`, ...lines];
  });
}
