import { clipped } from "../model/words.js";
import type { Reporter } from "./reporter.js";

export const QUOTE_IT = 'Put a name in quotes if it starts with a symbol or holds ": " or " #".';

const ALIGN = 'Line up the keys of one grant, and the dashes of one list. Write each key as "key: value".';

/** The commonest complaints of `yaml`, in the words of someone who edits a manifest. */
const REWORDED: readonly [pattern: RegExp, message: string, hint: string][] = [
  [
    /^Nested mappings are not allowed/,
    "This value runs into another key",
    'Put text that holds ": " in quotes. If the next line is a key of its own, indent it less.',
  ],
  [/^Flow sequence .*end with a/, "A list is not closed with ]", `Close it, and indent all its lines. ${QUOTE_IT}`],
  [/^Flow map .*end with a/, "A long form is not closed with }", `Close it, and indent all its lines. ${QUOTE_IT}`],
  [/^Missing closing .?quote/, "A quote is not closed", "Close it with the same straight quote that opens it."],
  [/^Invalid escape/, "A backslash in double quotes starts an escape", "Use single quotes, as in 'CORP\\ann'."],
  [/^Alias cannot be an empty/, "A bare * starts an alias", 'Put it in quotes, or write "scope: all" for every value.'],
  [/^Implicit (?:map )?keys need/, 'A line here is not a "key: value" at the right depth', ALIGN],
  [/same column|without - indicator|^A block sequence may not/, "The line is not indented like its neighbours", ALIGN],
  [/^Unexpected block-seq-ind/, "A list with dashes starts on the line of its key", "Move it to the line below."],
];

/** The parser reads on soundly after these. After any other, it complains of lines that are right. */
const CONTAINED = /^(?:Invalid escape|Nested mappings|Plain value cannot|Alias cannot|Unexpected , )/;

/** Reports what is not YAML: the first fault of each line, and of those that derail the parser only the earliest. */
export class SyntaxErrors {
  readonly #reporter: Reporter;
  #line = { start: 0, end: -1 };
  #earliest: { start: number; complaint: string | null } | null = null;

  constructor(reporter: Reporter) {
    this.#reporter = reporter;
  }

  report(start: number, complaint: string): void {
    if (start >= this.#line.start && start <= this.#line.end) return;
    const { text } = this.#reporter.source;
    const end = text.indexOf("\n", start);
    this.#line = { start: start > 0 ? text.lastIndexOf("\n", start - 1) + 1 : 0, end: end < 0 ? text.length : end };
    const indent = /^[ -]*\t/.exec(text.slice(this.#line.start, this.#line.end))?.[0];
    if (indent) {
      const span = { start: this.#line.start + indent.length - 1, end: this.#line.start + indent.length };
      this.#reporter.error("tab-indent", span, "The line is indented with a tab", "Indent with spaces.");
    }
    if (!indent && CONTAINED.test(complaint)) this.#emit(start, complaint);
    else if (!this.#earliest || start < this.#earliest.start) {
      this.#earliest = { start, complaint: indent ? null : complaint };
    }
  }

  /** Faults do not come in the order of the text, so the earliest is known only at its end. */
  finish(): void {
    if (this.#earliest && this.#earliest.complaint !== null) this.#emit(this.#earliest.start, this.#earliest.complaint);
  }

  #emit(start: number, complaint: string): void {
    const [, message = clipped(complaint, 200), hint = `Check the indentation, brackets and quotes. ${QUOTE_IT}`] =
      REWORDED.find(([pattern]) => pattern.test(complaint)) ?? [];
    this.#reporter.error("yaml-syntax", { start, end: start + 1 }, message, hint);
  }
}
