import { codeEscape } from "../../model/words.js";

/** Control characters, line separators, and the marks that reorder the text around them. */
export const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** One line, with no character that a terminal or a browser would hide, or let reorder the text around it. */
export function printable(raw: string): string {
  return raw.replace(/\r?\n|\t/g, " ").replace(UNPRINTABLE, codeEscape);
}

/** Anyone's text as one line that no terminal and no CI runner acts on. */
export function terminalText(raw: string): string {
  return printable(raw)
    .replace(/(?<=^|\s):(?=:)/g, ":\\")
    .replace(/##(?=(?:vso)?\[)/gi, "#\\#");
}
