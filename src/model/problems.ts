import type { Code } from "./codes.js";
import { type Diagnostic, type Diagnostics, DimsyncError } from "./diagnostic.js";
import { compareText } from "./named.js";
import { locate, type Place } from "./place.js";

/** A function where the hint is dear, such as a search for near names: it runs only if the problem is shown. */
type Hint = string | (() => string);

interface Problem {
  code: Code;
  /** A place, a line of a file, a whole file, or none of these. */
  at: Place | { file: string; line: number } | string | null;
  message: string;
  hint: Hint;
}

type Severity = Diagnostic["severity"];

/** Warnings are folded when they are printed, and the JSON lists each. */
const MOST_KEPT = { error: 50, warning: 10_000 };
/** Later problems with the same code go without a hint that is dear. */
const MOST_SEARCHES = 50;

/** Collects the problems of a run. Past a limit it only counts, so a flood costs no memory. */
export class Problems {
  readonly #kept = { error: new Map<string, Problem>(), warning: new Map<string, Problem>() };
  readonly #errorCodes = new Set<Code>();
  readonly #omitted = { error: 0, warning: 0 };
  #errors = 0;

  /** Rises with every report, so a caller can tell whether a step went wrong. */
  get errors(): number {
    return this.#errors;
  }

  get omittedErrors(): number {
    return this.#omitted.error;
  }

  error(code: Code, at: Problem["at"], message: string, hint: Hint): void {
    this.report("error", code, at, message, hint);
  }

  warn(code: Code, at: Problem["at"], message: string, hint: Hint): void {
    this.report("warning", code, at, message, hint);
  }

  report(severity: Severity, code: Code, at: Problem["at"], message: string, hint: Hint): void {
    if (severity === "error") {
      this.#errors++;
      this.#errorCodes.add(code);
    }
    const kept = this.#kept[severity];
    // An anchor's text is met once for each alias.
    const key = `${fileOf(at)}:${offsetOf(at)}:${message}`;
    if (kept.has(key)) return;
    if (kept.size < MOST_KEPT[severity]) kept.set(key, { code, at, message, hint });
    else this.#omitted[severity]++;
  }

  /** Reports a failure that was thrown, and that has no place in a file. */
  add({ severity, code, message, hint = "" }: Diagnostic): void {
    this.report(severity, code, null, message, hint);
  }

  /** Whether an error with one of these codes was reported, even if it was only counted. */
  hasError(...codes: Code[]): boolean {
    return codes.some((code) => this.#errorCodes.has(code));
  }

  /** Errors first, each kind in the order of the files. */
  result(): Diagnostics {
    const diagnostics = (["error", "warning"] as const).flatMap((severity) => {
      const searches = new Map<Code, number>();
      const hintOf = ({ code, hint }: Problem): string => {
        if (typeof hint === "string") return hint;
        const count = searches.get(code) ?? 0;
        searches.set(code, count + 1);
        return count < MOST_SEARCHES ? hint() : "";
      };
      return [...this.#kept[severity].values()].sort(byPlace).map((each) => describe(severity, each, hintOf(each)));
    });
    return { diagnostics, omitted: this.#omitted.error + this.#omitted.warning };
  }

  throwIfErrors(): void {
    if (this.#errors === 0) return;
    const { diagnostics, omitted } = this.result();
    throw new DimsyncError(diagnostics, omitted);
  }
}

function fileOf(at: Problem["at"]): string {
  if (at === null || typeof at === "string") return at ?? "";
  return "source" in at ? at.source.file : at.file;
}

function offsetOf(at: Problem["at"]): number {
  if (at === null || typeof at === "string") return 0;
  return "source" in at ? at.start : at.line;
}

function byPlace(a: Problem, b: Problem): number {
  return compareText(fileOf(a.at), fileOf(b.at)) || offsetOf(a.at) - offsetOf(b.at);
}

function describe(severity: Severity, { code, at, message }: Problem, hint: string): Diagnostic {
  const diagnostic = { severity, code, message, ...(hint && { hint }) };
  if (at === null) return diagnostic;
  return {
    ...diagnostic,
    file: fileOf(at),
    ...(typeof at !== "string" && ("source" in at ? locate(at) : { line: at.line })),
  };
}
