import type { Code } from "../model/codes.js";
import type { Place, Source } from "../model/place.js";
import type { Problems } from "../model/problems.js";

interface Span {
  start: number;
  end: number;
}

/** Reports the problems of one file. */
export class Reporter {
  readonly source: Source;
  readonly #problems: Problems;

  constructor(source: Source, problems: Problems) {
    this.source = source;
    this.#problems = problems;
  }

  place({ start, end }: Span): Place {
    return { source: this.source, start, end };
  }

  error(code: Code, span: Span, message: string, hint: string | (() => string)): void {
    this.#problems.error(code, this.place(span), message, hint);
  }

  fileError(code: Code, message: string, hint: string): void {
    this.#problems.error(code, this.source.file, message, hint);
  }

  warn(code: Code, span: Span, message: string, hint: string): void {
    this.#problems.warn(code, this.place(span), message, hint);
  }

  /** A function that tells whether an error has been reported since this call. */
  watch(): () => boolean {
    const before = this.#problems.errors;
    return () => this.#problems.errors > before;
  }
}
