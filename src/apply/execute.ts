import type { Outcome } from "../model/apply-result.js";
import { groupBy } from "../model/collections.js";
import { type Diagnostic, diagnosticOf, errorOf } from "../model/diagnostic.js";
import type { Change } from "../model/plan.js";
import type { HoldBack } from "../plan/hold-back.js";
import { type Stage, type Step, stepsOf } from "../plan/order.js";
import type { PortalWriter } from "../portal/writer.js";
import { Breaker } from "./breaker.js";
import type { Journal } from "./journal.js";
import { runWave } from "./run-wave.js";
import { sendStep } from "./send-step.js";

export interface Fate {
  outcome: Outcome;
  detail: string | null;
}

export interface Means {
  writer: PortalWriter;
  journal: Pick<Journal, "intend" | "settle">;
  holdBack: HoldBack;
  concurrency: number;
  signal: AbortSignal | undefined;
  onSettled(count: number): void;
}

const DONE: Fate = { outcome: "done", detail: null };
const UNSENT: Fate = { outcome: "unsent", detail: null };
const GATED: Fate = { outcome: "held", detail: "an earlier call for this holder did not go through" };
const SKIPPED: Fate = { outcome: "unsent", detail: "too many calls like it had failed" };

/** Sends a plan's steps, wave after wave. Every step gets a fate, whatever goes wrong. */
export class Execution {
  readonly fates = new Map<Step, Fate>();
  readonly #means: Means;
  readonly #breaker = new Breaker();
  readonly #gated = new Set<Change>();

  constructor(means: Means) {
    this.#means = means;
  }

  get stopped(): Diagnostic | null {
    return this.#breaker.stopped;
  }

  async run(stages: readonly Stage[]): Promise<void> {
    const { signal, concurrency, holdBack } = this.#means;
    const interrupt = (): void =>
      this.#stop(errorOf("interrupted", "The run was interrupted", "Run again to do what is left."));
    if (signal?.aborted) interrupt();
    signal?.addEventListener("abort", interrupt);
    try {
      for (const wave of groupBy(stages, (stage) => stage.wave).values()) {
        const failedGates = new Map<Change, Stage>();
        await runWave(wave, concurrency, (step, stage) => this.#settle(step, stage, failedGates));
        for (const change of failedGates.keys()) this.#gated.add(change);
        for (const step of stepsOf(wave)) if (this.fates.get(step) !== DONE) holdBack.undone(step);
      }
    } finally {
      signal?.removeEventListener("abort", interrupt);
    }
  }

  async #settle(step: Step, stage: Stage, failedGates: Map<Change, Stage>): Promise<void> {
    // A gate holds back the stages after it, not the other steps of its own.
    const gated = this.#gated.has(step.change) || (failedGates.get(step.change) ?? stage) !== stage;
    const fate = this.stopped ? UNSENT : gated ? GATED : (this.#withheld(step) ?? (await this.#send(step)));
    if (fate !== DONE && stage.gate && !failedGates.has(step.change)) failedGates.set(step.change, stage);
    this.fates.set(step, fate);
    await this.#journaled(() => this.#means.journal.settle(step, fate));
    this.#means.onSettled(this.fates.size);
  }

  #withheld(step: Step): Fate | null {
    const detail = this.#means.holdBack.reason(step);
    if (detail !== null) return { outcome: "held", detail };
    return this.#breaker.attempts(step) === 0 ? SKIPPED : null;
  }

  async #send(step: Step): Promise<Fate> {
    await this.#journaled(() => this.#means.journal.intend(step));
    if (this.stopped) return UNSENT;
    const sent = await sendStep(step, this.#means.writer, Math.max(1, this.#breaker.attempts(step)));
    this.#breaker.note(step, sent);
    if (this.stopped) this.#means.writer.halt();
    if (sent.outcome === "done") return DONE;
    return sent.setback.code === "interrupted" ? UNSENT : { outcome: sent.outcome, detail: sent.setback.detail };
  }

  async #journaled(write: () => Promise<void> | void): Promise<void> {
    try {
      await write();
    } catch (error) {
      this.#stop(diagnosticOf(error));
    }
  }

  #stop(reason: Diagnostic): void {
    this.#breaker.stop(reason);
    this.#means.writer.halt();
  }
}
