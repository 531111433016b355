import type { Outcome } from "../model/apply-result.js";
import type { Call, Change, ManagedDimension } from "../model/plan.js";
import type { Operation } from "../plan/order.js";

export interface RunStart {
  portal: string;
  commit: string | null;
  actor: string | null;
  /** With each holder's rows as they were before the run. */
  changes: Change[];
  dimensions: ManagedDimension[];
  /** Only the rows of `dimensions` were read. */
  narrowed: boolean;
  /** For a rollback, the run that it undoes. */
  undoes: string | null;
}

interface Intent extends Call {
  call: number;
  /** An index into the run's changes. */
  change: number;
  op: Operation["op"];
  value?: number | undefined;
  text: string;
}

export type RecordBody =
  | ({ type: "start" } & RunStart)
  | ({ type: "intent" } & Intent)
  | { type: "outcome"; call: number; outcome: Outcome; detail: string | null }
  | { type: "end"; ok: boolean };

/** One line of a journal, as schema/journal.schema.json has it. */
export type JournalRecord = { version: 1; run: string; time: string } & RecordBody;
