import type { Diagnostic } from "./diagnostic.js";
import type { Holder } from "./holder.js";
import type { Named } from "./named.js";
import type { Call, Change, Plan } from "./plan.js";

/**
 * `unknown`: it was sent, and the portal could not be asked what came of it.
 * `held`: it was unsafe after another call had failed. `unsent`: the run stopped first.
 */
export type Outcome = "done" | "failed" | "unknown" | "held" | "unsent";

export interface CallOutcome {
  outcome: Outcome;
  /** The portal's answer, or why the call was not sent. */
  detail: string | null;
}

export interface CallResult extends Call, CallOutcome {
  dimension: Named;
  holder: Holder;
  /** What the call does, such as "remove LATAM". */
  text: string;
  /** It takes access away. */
  revocation: boolean;
}

export interface ApplyResult {
  version: 1;
  /** Every call is done, and the portal was read back and matches. */
  ok: boolean;
  plan: Plan;
  /** Null where there was nothing to send. */
  journal: string | null;
  counts: Record<Outcome, number>;
  /** The calls of this run, in the plan's order. Those of a saved plan that had been made before are left out. */
  calls: CallResult[];
  /** Why the run, or its read-back, ended early. */
  stopped: Diagnostic | null;
  /** With `expiredOnly`: the errors for which some dimensions were left alone. They make `ok` false. */
  errors?: Diagnostic[];
  /** What went wrong after the calls were made, such as a state file that could not be written. */
  warnings?: Diagnostic[];
  /** What the read-back found still to do. Null where there was none. */
  mismatches: Change[] | null;
}
