import type { Violation } from "../../model/rule.js";
import { causeWords, violationCauses } from "../../rules/violation-causes.js";
import { type Section, section, tableRow } from "../markdown/comment.js";
import { placeOf } from "../markdown/comment-parts.js";
import { markdownText } from "../markdown/markdown-text.js";
import { causeNotes } from "./violation-lines.js";

/** A table with a row for each cause. */
export function violationSection(title: string, violations: readonly Violation[]): Section {
  const rows = section(title, violationCauses(violations), (cause) => {
    const notes = [cause.level === "warn" && "only a warning", ...causeNotes(cause)].filter(Boolean);
    const words = causeWords(cause) + (notes.length > 0 ? ` (${notes.join("; ")})` : "");
    return tableRow([
      markdownText(cause.rule, 200),
      markdownText(words, 600),
      cause.origin ? placeOf(cause.origin) : "",
    ]);
  });
  return { ...rows, columns: ["Rule", "Who, what and how", "Line"] };
}
