import { groupBy } from "../../model/collections.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { counted, firstFew } from "../../model/words.js";

/** Up to this many warnings with one code are each shown whole. */
const MOST_UNFOLDED = 3;
const MOST_NAMED = 8;

export interface Folded {
  diagnostic: Diagnostic;
  /** A raw sentence on the warnings of its kind that it stands for. */
  others: string | null;
}

/** Every error, then the warnings, with a long run of one kind cut to its first. */
export function foldWarnings(diagnostics: readonly Diagnostic[]): Folded[] {
  const kinds = groupBy(diagnostics, (each) => (each.severity === "error" ? each : each.code));
  return [...kinds.values()].flatMap((kind): Folded[] => {
    if (kind.length <= MOST_UNFOLDED) return kind.map((diagnostic) => ({ diagnostic, others: null }));
    // One name can be unknown in many places, and each name has its own hint.
    const alike = [...groupBy(kind, ({ message }) => message).values()];
    return alike.length <= MOST_UNFOLDED ? alike.flatMap((same) => fold(same, placeOf)) : fold(kind, subjectOf);
  });
}

function fold([first, ...rest]: Diagnostic[], name: (other: Diagnostic) => string): Folded[] {
  const names = firstFew([...new Set(rest.map(name))], MOST_NAMED, String);
  const others = `And ${counted(rest.length, "more warning")} like it: ${names}. --format json has them all.`;
  return first ? [{ diagnostic: first, others: rest.length > 0 ? others : null }] : [];
}

/** The name that a warning marks, or failing that its place. */
function subjectOf(diagnostic: Diagnostic): string {
  const marked = diagnostic.excerpt?.marked.replace(/^["']|["']$/g, "");
  return marked && diagnostic.message.includes(marked) ? marked : placeOf(diagnostic);
}

function placeOf({ message, file, line }: Diagnostic): string {
  return file === undefined ? message : [file, line].filter(Boolean).join(":");
}
