import type { Diagnostic } from "../../model/diagnostic.js";
import type { Holder } from "../../model/holder.js";
import { label, type Named } from "../../model/named.js";
import type { People } from "../../model/people.js";
import type { Cause } from "../../model/plan.js";
import { firstFew } from "../../model/words.js";
import { foldWarnings } from "../diagnostics/fold-warnings.js";
import { peopleLines } from "../people/people-lines.js";
import { expiriesIn } from "../plan/change-words.js";
import { type Section, section, tableRow } from "./comment.js";
import { markdownText } from "./markdown-text.js";

/** How many values one cell lists. */
export const MOST_IN_CELL = 12;

interface Row {
  dimension: Named;
  holder: Holder;
  origins: readonly Cause[];
}

/** A table of holders. `words` gives raw text. */
export function holderTable<T extends Row>(
  title: string,
  heading: string,
  items: readonly T[],
  words: (item: T) => string,
): Section {
  const row = (item: T): string => {
    const { dimension, holder, origins } = item;
    const reasons = [...new Set(origins.flatMap(({ reason }) => reason ?? []))];
    return tableRow([
      markdownText(label(dimension)),
      `${holder.kind} ${markdownText(label(holder))}`,
      // The lead keeps a "+" or "-" at the start from being escaped as if it began a list.
      markdownText(`x${words(item)}`, 600).slice(1),
      firstFew(reasons, 3, (reason) => markdownText(reason, 200)),
      firstFew(expiriesIn(origins), 3, expiryCell),
      firstFew(origins, 3, placeOf),
    ]);
  };
  return { ...section(title, items, row), columns: ["Dimension", "Who", heading, "Reason", "Expiry", "Line"] };
}

/** The date at its end is our own, and its colons need no escape. */
function expiryCell(words: string): string {
  const at = words.lastIndexOf(" ");
  return markdownText(words.slice(0, at), 200) + words.slice(at);
}

export function placeOf({ file, line }: { file?: string; line?: number }): string {
  return `${markdownText(file ?? "", 120)}${line === undefined ? "" : `:${line}`}`;
}

export function peopleSection(title: string, { dimensions }: People): Section {
  const lines = dimensions.flatMap((effects) =>
    peopleLines(effects, markdownText).map((line) => `- ${markdownText(label(effects.dimension))}: ${line}`),
  );
  return { ...section(title, lines, String), uncounted: true };
}

export function missingPeopleNote({ missing }: People): string[] {
  return missing === null ? [] : [markdownText(missing, 500)];
}

export function diagnosticSection(title: string, diagnostics: readonly Diagnostic[], omitted = 0): Section {
  const lines = foldWarnings(diagnostics).map(({ diagnostic, others }) => {
    const { code, message, hint = "", file } = diagnostic;
    const words = markdownText(`${message}. ${hint}`, 500) + (others ? ` ${markdownText(others, 500)}` : "");
    return `- \`${code}\`${file ? ` at ${placeOf(diagnostic)}` : ""}: ${words}`;
  });
  return { ...section(title, lines, String), omitted, total: diagnostics.length + omitted };
}
