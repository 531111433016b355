import type { Code } from "./codes.js";
import { type DimsyncError, failure } from "./diagnostic.js";

/** Adds the system's cause, such as "permission denied", without the path and the call that Node puts around it. */
export function fileFailure(code: Code, what: string, error: unknown, hint?: string): DimsyncError {
  const message = error instanceof Error ? error.message : String(error);
  return failure(code, `${what}: ${/^[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message}`, hint);
}
