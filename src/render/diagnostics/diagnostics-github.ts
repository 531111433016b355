import { groupBy } from "../../model/collections.js";
import type { Diagnostic, Diagnostics } from "../../model/diagnostic.js";
import { counted } from "../../model/words.js";
import { terminalText } from "../terminal/terminal-text.js";
import { foldWarnings } from "./fold-warnings.js";

/** GitHub shows this many errors and this many warnings for a step, and drops the rest without a word. */
const MOST_ANNOTATIONS = 10;

/** GitHub Actions' workflow commands, which put each problem on its line of the diff. */
export function diagnosticsGithub(
  { diagnostics, omitted }: Diagnostics,
  inRepository: (file: string) => string,
): string {
  const lines = annotated(diagnostics).map(({ severity, code, message, hint, file, line, column }) => {
    const fields = Object.entries({ file: file && inRepository(file), line, col: column, title: `dimsync ${code}` });
    const properties = fields.flatMap(([key, value]) => (value ? `${key}=${property(String(value))}` : []));
    return `::${severity} ${properties.join()}::${data(message)}${hint ? `%0A${data(hint)}` : ""}\n`;
  });
  return lines.join("") + (omitted > 0 ? `And ${counted(omitted, "more problem")}, not shown.\n` : "");
}

/** One of each kind of warning goes before a second of any, and the last that GitHub shows counts the rest. */
function annotated(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return [...groupBy(diagnostics, ({ severity }) => severity)].flatMap(([severity, all]) => {
    if (all.length <= MOST_ANNOTATIONS) return all;
    const leading = foldWarnings(all).map(({ diagnostic }) => diagnostic);
    const shown = [...new Set([...leading, ...all])].slice(0, MOST_ANNOTATIONS);
    const more = `And ${counted(all.length - shown.length, `more ${severity}`)}: GitHub shows only ten.`;
    return shown.map((each) => (each === shown.at(-1) ? { ...each, hint: `${each.hint ?? ""} ${more}`.trim() } : each));
  });
}

function data(raw: string): string {
  return terminalText(raw).replaceAll("%", "%25");
}

function property(raw: string): string {
  return data(raw).replaceAll(":", "%3A").replaceAll(",", "%2C");
}
