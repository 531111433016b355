import type { Deployment } from "./ci.js";
import { REFUSAL_CODES } from "./codes.js";
import type { Diagnostic, DimsyncError } from "./diagnostic.js";
import type { Diff } from "./diff.js";
import type { Drift } from "./drift.js";
import type { Plan } from "./plan.js";
import { isHeldBack, type Withheld } from "./withheld.js";

/** What a run of `ci apply` or `ci nightly` has found and done so far. */
export interface RunReport {
  deployment: Deployment;
  runUrl: string;
  /** When the job started. */
  time: number;
  /** The commit whose manifests it uses. */
  commit: string;
  /** The snapshot that it put on the history branch. `object` is Git's name for that, as `commit:file`. */
  saved: { time: number; object: string } | null;
  /** What has changed since the snapshot before it. */
  since: Diff | null;
  /** How it found the portal. */
  drift: Drift | null;
  plan: Plan | null;
  /** Every call of the plan went through. */
  applied: boolean;
  /** `step` is a name such as "The apply". */
  failures: { step: string; problems: DimsyncError }[];
  /** The problems that the apply went past. A name that it only skipped is a warning. */
  leftOut: Diagnostic[];
  /** Anything else that a person has to do, as Markdown. */
  notes: string[];
}

export function heldBackIn({ plan, drift }: RunReport): Withheld[] {
  return ((plan && !plan.expiredOnly ? plan : drift)?.withheld ?? []).filter(isHeldBack);
}

/** What makes the job fail. A leaver or a late account goes in the issue, and is no failure. */
export function errorsOf({ failures, leftOut }: RunReport): Diagnostic[] {
  const all = [...failures.flatMap(({ problems }) => problems.diagnostics), ...leftOut];
  return all.filter(({ severity }) => severity === "error");
}

/** A guard, a rule or a missing approval says no, as opposed to something being broken. */
export function isRefusal({ code }: Diagnostic): boolean {
  return code === "self-approval" || REFUSAL_CODES.some((refusal) => refusal === code);
}
