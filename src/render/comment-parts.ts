import type { Origin } from "../model/desired-state.js";
import type { Diagnostic } from "../model/diagnostic.js";
import type { Holder } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import type { People } from "../model/people.js";
import { firstFew } from "../model/words.js";
import { expiriesIn } from "./change-words.js";
import { type Section, section, tableRow } from "./comment.js";
import { markdownText } from "./markdown-text.js";
import { peopleLines } from "./people-lines.js";

/** How many values one cell lists. */
export const MOST_IN_CELL = 12;

interface Row {
  dimension: Named;
  holder: Holder;
  origins: readonly Origin[];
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
      firstFew(expiriesIn(origins), 3, String),
      firstFew(origins, 3, placeOf),
    ]);
  };
  return { ...section(title, items, row), columns: ["Dimension", "Who", heading, "Reason", "Expiry", "Line"] };
}

function placeOf({ file, line }: { file?: string; line?: number }): string {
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
  const lines = diagnostics.map((diagnostic) => {
    const { code, message, hint = "", file } = diagnostic;
    return `- \`${code}\`${file ? ` at ${placeOf(diagnostic)}` : ""}: ${markdownText(`${message}. ${hint}`, 500)}`;
  });
  return { ...section(title, lines, String), omitted };
}
