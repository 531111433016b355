import type { Code } from "../model/codes.js";
import type { Reporter } from "./reporter.js";

/** Slips that YAML would take for something else, or explain badly. */
const SLIPS: readonly { code: Code; pattern: RegExp; message: string; hint: string }[] = [
  {
    code: "conflict-marker",
    pattern: /^(?:<{7}|>{7}|={7})(?= |$)/m,
    message: "A merge conflict marker was left in the file",
    hint: "Finish the merge: keep the right lines and delete the markers.",
  },
  {
    code: "yaml-syntax",
    pattern: /^```/m,
    message: "A Markdown fence was pasted along with the manifest",
    hint: "Delete the lines that start with ```.",
  },
  {
    code: "bad-encoding",
    // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
    pattern: /[\x00-\x08\x0b\x0e-\x1f]/,
    message: "The file holds a control character, so it may be damaged or not be text",
    hint: "Delete the character, or restore the file and save it as UTF-8.",
  },
  {
    code: "yaml-syntax",
    pattern: /^ *(?:-|(?:- +)?[a-z]+:)?[\u00a0\u2000-\u200a\u202f\u3000]/m,
    message: "A special space stands for a plain one here, as in text pasted from a web page",
    hint: "Retype the spaces of every such line with the space bar.",
  },
];

export function checkText(reporter: Reporter): void {
  for (const { code, pattern, message, hint } of SLIPS) {
    const match = pattern.exec(reporter.source.text);
    if (match) reporter.error(code, { start: match.index, end: match.index + match[0].length }, message, hint);
  }
}
