import { figure } from "../../model/words.js";
import { page, paragraph, type Screen } from "./screen.js";
import { terminalText } from "./terminal-text.js";

/** Raw text as a wrapped paragraph. */
export function sentence(text: string, screen: Screen, indent = 0): string[] {
  return paragraph(terminalText(text), screen, indent);
}

/** The first of some items, and a line that counts the rest. With `--all`, every item. */
export function firstLines<T>(
  items: readonly T[],
  most: number,
  screen: Screen,
  show: (item: T) => string[],
  indent = 2,
): string[] {
  const shown = screen.all || items.length <= most + 1 ? items : items.slice(0, most);
  return [...shown.flatMap(show), ...leftOutLine(items.length - shown.length, indent)];
}

export function leftOutLine(count: number, indent = 2, what = "more"): string[] {
  return count > 0 ? [`${" ".repeat(indent)}and ${figure(count)} ${what}, which --all prints`] : [];
}

/** What fits in a terminal without scrolling. */
export const ONE_SCREEN = 24;

/** A page that ends with its summary. If it is too long to be seen whole, it starts with the summary too. */
export function summedUp(head: string[], blocks: string[][], summary: string[]): string {
  const isLong = blocks.reduce((lines, block) => lines + block.length, 0) > ONE_SCREEN;
  return page([isLong ? [...head, ...summary] : head, ...blocks, summary]);
}

/** Sentences of raw text under a title. Nothing where there are none. */
export function titledList(title: string, items: readonly string[], most: number, screen: Screen): string[] {
  if (items.length === 0) return [];
  return [
    screen.paint("bold", terminalText(`${title}:`)),
    ...firstLines(items, most, screen, (item) => sentence(item, screen, 2)),
  ];
}
