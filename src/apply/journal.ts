import type { Change } from "../model/plan.js";
import { callOf } from "../plan/call-of.js";
import type { Step } from "../plan/order.js";
import { holderOnDimension } from "../plan/step-words.js";
import type { Fate } from "./execute.js";
import type { JournalFile } from "./journal-file.js";
import type { RecordBody } from "./journal-records.js";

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
    const head = { version: 1, run: this.#run.id, time: new Date().toISOString() };
    this.#file.append(bodies.map((body) => `${JSON.stringify({ ...head, ...body })}\n`).join(""));
  }

  /** Resolves once the step's intent is on disk. */
  async intend(step: Step): Promise<void> {
    const call = this.#calls.get(step) ?? 0;
    const last = Math.min(call + BATCH / 2, this.#run.steps.length - 1);
    while (this.#flushes.length * BATCH <= last) this.#writeBatch(this.#flushes.length * BATCH);
    await this.#flushes[Math.floor(call / BATCH)];
  }

  settle(step: Step, { outcome, detail }: Fate): void {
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
