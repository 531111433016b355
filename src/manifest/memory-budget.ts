import { mebibytes } from "../model/limits.js";
import type { Reporter } from "./reporter.js";

/** The heap that reading may fill, shared by all files of a run. `used` is Infinity once it has been passed. */
export interface MemoryBudget {
  readonly bytes: number;
  used: number;
}

/** What each thing costs on the heap at most, with the forms that it is later turned into. */
export const BYTES = {
  /** While a file is read. */
  token: 420,
  /** The library builds a scalar's text piece by piece, a character at a time if it is quoted. */
  scalarCharacter: 40,
  node: 190,
  /** Until the run ends. */
  listItem: 90,
  dimension: 900,
  grant: 600,
  holder: 200,
  link: 120,
  /** Of a table, beside the text of its cells. */
  row: 270,
  valueSet: 160,
  distinctCell: 80,
} as const;

/** False, with an error, where that many more bytes would pass the budget. */
export function hasRoom(budget: MemoryBudget, bytes: number, offset: number, reporter: Reporter): boolean {
  if (budget.used + bytes <= budget.bytes) return true;
  if (budget.used === Number.POSITIVE_INFINITY) return false;
  const { message, hint } = outOfMemory(budget);
  reporter.error("limit-exceeded", { start: offset, end: offset }, message, hint);
  return false;
}

/** Marks the budget as passed, and gives the words for that. */
export function outOfMemory(budget: MemoryBudget): { message: string; hint: string } {
  budget.used = Number.POSITIVE_INFINITY;
  return {
    message: `Reading the manifests needs more than the limit of ${mebibytes(budget.bytes)} of memory`,
    hint: "Grant to groups and split large files, or raise the heap with NODE_OPTIONS=--max-old-space-size=MIB.",
  };
}

/** Aliases can make far more dimensions, grants and holders than the text has, so each is charged as it is read. */
export function charge(budget: MemoryBudget, bytes: number, { start }: { start: number }, reporter: Reporter): boolean {
  if (!hasRoom(budget, bytes, start, reporter)) return false;
  budget.used += bytes;
  return true;
}
