import { clipped } from "../model/words.js";
import type { Reporter } from "./reporter.js";

export const QUOTE_IT = 'Put a name in quotes if it starts with a symbol or holds ": " or " #".';

const CHECK = `Check the indentation, brackets and quotes. ${QUOTE_IT}`;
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
  [/^Unexpected .* (?:token|at node end)/, "YAML does not expect this here", CHECK],
];

/** The parser reads on soundly after these. After any other, it complains of lines that are right. */
const CONTAINED = /^(?:Invalid escape|Nested mappings|Plain value cannot|Alias cannot|Unexpected , )/;

interface Fault {
  start: number;
  /** Null for a tab, which is reported at once. */
  complaint: string | null;
}

/** Reports what is not YAML: the first fault of each line, up to the earliest one that derails the parser. */
export class SyntaxErrors {
  readonly #reporter: Reporter;
  #line = { start: 0, end: -1 };
  readonly #contained: Fault[] = [];
  #derailed: Fault = { start: Number.POSITIVE_INFINITY, complaint: null };

  constructor(reporter: Reporter) {
    this.#reporter = reporter;
  }

  report(start: number, complaint: string): void {
    if (start >= this.#line.start && start <= this.#line.end) return;
    const { text } = this.#reporter.source;
    const end = text.indexOf("\n", start);
    this.#line = { start: start > 0 ? text.lastIndexOf("\n", start - 1) + 1 : 0, end: end < 0 ? text.length : end };
    // A line that is indented further is taken for more of the value above it, and the complaint is about that value.
    const below = complaint.startsWith("Nested") && /^\n *\t/.test(text.slice(end, end + 200));
    const from = below ? end + 1 : this.#line.start;
    const indent = /^[ -]*\t/.exec(text.slice(from, from + 200))?.[0];
    if (indent) {
      const span = { start: from + indent.length - 1, end: from + indent.length };
      this.#reporter.error("tab-indent", span, "The line is indented with a tab", "Indent with spaces.");
    }
    if (start >= this.#derailed.start) return;
    if (!indent && CONTAINED.test(complaint)) this.#contained.push({ start, complaint });
    else this.#derailed = { start, complaint: indent ? null : complaint };
  }

  /** Faults do not come in the order of the text, so the earliest is known only at its end. */
  finish(): void {
    for (const { start, complaint } of [...this.#contained, this.#derailed]) {
      if (complaint !== null && start <= this.#derailed.start) this.#emit(start, complaint);
    }
  }

  #emit(offset: number, complaint: string): void {
    const { text } = this.#reporter.source;
    const start = pointAt(text, offset, complaint);
    const span = { start, end: start + 1 };
    if (/^["'] *, *\S/.test(text.slice(start - 1, start + 20)) && complaint.endsWith("at node end")) {
      const hint = 'Put [ before the first name and ] after the last, as in ["EMEA", "APAC"].';
      this.#reporter.error("missing-brackets", span, "Several names need brackets around them", hint);
      return;
    }
    const [, message = clipped(complaint, 200), hint = CHECK] =
      REWORDED.find(([pattern]) => pattern.test(complaint)) ?? [];
    this.#reporter.error("yaml-syntax", span, message, hint);
  }
}

/** The library points at the indentation before a fault, and at the line after a bracket that was left open. */
function pointAt(text: string, offset: number, complaint: string): number {
  let at = offset;
  if (complaint.includes("end with a")) while (/\s/.test(text.charAt(at - 1))) at--;
  else while (text.charAt(at) === " ") at++;
  return at;
}
