import type { JournalFile } from "../files/journal-file.js";
import type { CallOutcome, Outcome } from "../model/apply-result.js";
import type { RunEvidence } from "../model/log.js";
import type { Call, Change, ManagedDimension } from "../model/plan.js";
import type { SavedRules } from "../model/rule.js";
import type { AccessBefore } from "../plan/access-before.js";
import { callOf } from "../plan/call-of.js";
import type { Operation, Step } from "../plan/order.js";
import { holderOnDimension } from "../plan/step.js";

export interface RunStart extends RunEvidence {
  portal: string;
  /** With each holder's rows as they were before the run. */
  changes: Change[];
  dimensions: ManagedDimension[];
  /** Only the rows of `dimensions` were read. */
  narrowed: boolean;

  /** Absent where the run takes nothing away, and in older journals. */
  accessBefore?: AccessBefore | undefined;
  rules?: SavedRules | undefined;
}

interface Intent extends Call {
  call: number;
  /** An index into the run's changes. */
  change: number;
  op: Operation["op"];
  value?: number | undefined;
  text: string;
}

type RecordBody =
  | ({ type: "start" } & RunStart)
  | ({ type: "intent" } & Intent)
  | { type: "outcome"; call: number; outcome: Outcome; detail: string | null }
  /** `dropped` are the calls that counted as done and did not show in the read-back. Absent where there was none. */
  | { type: "end"; ok: boolean; dropped?: number[] | undefined };

/** One line of a journal, as schema/journal.schema.json has it. */
export type JournalRecord = { version: 1; run: string; time: string } & RecordBody;

/** Intents go to disk this many at a time and ahead of need, so that no call waits for a flush of its own. */
const BATCH = 64;

interface Run {
  id: string;
  steps: readonly Step[];
  changes: readonly Change[];
  words(step: Step): string;
}

/** The record of one run. No call is sent before its intent is on disk; one that was not sent after all says so. */
export class Journal {
  readonly #file: JournalFile;
  readonly #run: Run;
  readonly #calls: Map<Step, number>;
  readonly #changes: Map<Change, number>;
  readonly #settledUnwritten = new Set<Step>();
  /** One flush for each batch that has been written. */
  readonly #flushes: Promise<void>[] = [];

  constructor(file: JournalFile, run: Run) {
    this.#file = file;
    this.#run = run;
    this.#calls = new Map(run.steps.map((step, index) => [step, index]));
    this.#changes = new Map(run.changes.map((change, index) => [change, index]));
  }

  write(...bodies: RecordBody[]): void {
    const [run, time] = [this.#run.id, new Date().toISOString()];
    this.#file.append(bodies.map((body) => `${JSON.stringify({ version: 1, run, time, ...body })}\n`).join(""));
  }

  /** Resolves once the step's intent is on disk. */
  async intend(step: Step): Promise<void> {
    const call = this.#calls.get(step) ?? 0;
    const last = Math.min(call + BATCH / 2, this.#run.steps.length - 1);
    while (this.#flushes.length * BATCH <= last) this.#writeBatch(this.#flushes.length * BATCH);
    await this.#flushes[Math.floor(call / BATCH)];
  }

  settle(step: Step, { outcome, detail }: CallOutcome): void {
    const call = this.#calls.get(step) ?? 0;
    if (call < this.#flushes.length * BATCH) this.write({ type: "outcome", call, outcome, detail });
    else this.#settledUnwritten.add(step);
  }

  #writeBatch(first: number): void {
    const intents = this.#run.steps.slice(first, first + BATCH).flatMap((step, offset): RecordBody[] => {
      if (this.#settledUnwritten.has(step)) return [];
      const { op, change } = step;
      const value = "value" in step ? step.value : undefined;
      const text = `${holderOnDimension(change)}: ${this.#run.words(step)}`;
      const index = this.#changes.get(change) ?? 0;
      return [{ type: "intent", call: first + offset, change: index, op, value, text, ...callOf(step) }];
    });
    this.write(...intents);
    const flush = this.#file.flush();
    // Its failure is met by the calls that wait for it, if any do.
    flush.catch(() => {});
    this.#flushes.push(flush);
  }
}
