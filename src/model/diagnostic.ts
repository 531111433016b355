import { type Code, REFUSAL_CODES } from "./codes.js";
import type { Excerpt } from "./place.js";

/** What is wrong, where, and what to do. The text is raw: whatever prints it escapes it. */
export interface Diagnostic {
  severity: "error" | "warning";
  code: Code;
  message: string;
  hint?: string;
  file?: string;
  line?: number;
  column?: number;
  excerpt?: Excerpt;
}

/** Diagnostics, cut to a readable number. */
export interface Diagnostics {
  diagnostics: Diagnostic[];
  /** How many more there are. */
  omitted: number;
}

export function errorOf(code: Code, message: string, hint?: string): Diagnostic {
  return { severity: "error", code, message, ...(hint && { hint }) };
}

const REFUSALS: ReadonlySet<Code> = new Set(REFUSAL_CODES);

/** Every failure that dimsync expects. */
export class DimsyncError extends Error implements Diagnostics {
  override readonly name = "DimsyncError";
  /** The code of the first error. */
  readonly code: Code;
  /** A guard or a stale plan stopped the run, and nothing was written. */
  readonly refused: boolean;
  readonly diagnostics: Diagnostic[];
  readonly omitted: number;

  constructor(diagnostics: Diagnostic[], omitted = 0) {
    const first = diagnostics.find((diagnostic) => diagnostic.severity === "error");
    super(first?.message);
    this.code = first?.code ?? "internal";
    this.refused = REFUSALS.has(this.code);
    this.diagnostics = diagnostics;
    this.omitted = omitted;
  }
}

export function failure(code: Code, message: string, hint?: string): DimsyncError {
  return new DimsyncError([errorOf(code, message, hint)]);
}

/** The first diagnostic of an expected failure. Any other error is thrown on. */
export function diagnosticOf(error: unknown): Diagnostic {
  if (error instanceof DimsyncError && error.diagnostics[0]) return error.diagnostics[0];
  throw error;
}

export function interrupted(): DimsyncError {
  return failure("interrupted", "The run was interrupted");
}

export function newerVersion(file: string, what: string, version: number): DimsyncError {
  const message = `${file} is a version ${version} ${what}, and this dimsync reads version 1`;
  return failure("newer-version", message, "Upgrade dimsync.");
}
