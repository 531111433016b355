import type { CallOutcome } from "../model/apply-result.js";
import { groupBy } from "../model/collections.js";
import { type Diagnostic, diagnosticOf, errorOf } from "../model/diagnostic.js";
import type { Change } from "../model/plan.js";
import type { HoldBack } from "../plan/hold-back.js";
import { type Stage, type Step, stepsOf } from "../plan/order.js";
import type { PortalWriter } from "../portal/writer.js";
import type { Journal } from "./journal.js";
import { Breaker, sendStep } from "./send-step.js";

export interface ExecutionSetup {
  writer: PortalWriter;
  journal: Pick<Journal, "intend" | "settle">;
  holdBack: HoldBack;
  concurrency: number;
  signal: AbortSignal | undefined;
  onSettled(count: number): void;
}

const DONE: CallOutcome = { outcome: "done", detail: null };
const UNSENT: CallOutcome = { outcome: "unsent", detail: null };
const GATED: CallOutcome = { outcome: "held", detail: "an earlier call for this holder did not go through" };
const SKIPPED: CallOutcome = { outcome: "unsent", detail: "too many calls like it had failed" };

/** Sends a plan's steps, wave after wave. Every step gets an outcome, whatever goes wrong. */
export class Execution {
  readonly outcomes = new Map<Step, CallOutcome>();
  readonly #setup: ExecutionSetup;
  readonly #breaker = new Breaker();
  readonly #gated = new Set<Change>();

  constructor(setup: ExecutionSetup) {
    this.#setup = setup;
  }

  get stopped(): Diagnostic | null {
    return this.#breaker.stopped;
  }

  async run(stages: readonly Stage[]): Promise<void> {
    const { signal, concurrency, holdBack } = this.#setup;
    const interrupt = (): void =>
      this.#stop(errorOf("interrupted", "The run was interrupted", "Run again to do what is left."));
    if (signal?.aborted) interrupt();
    signal?.addEventListener("abort", interrupt);
    try {
      for (const wave of groupBy(stages, (stage) => stage.wave).values()) {
        const failedGates = new Map<Change, Stage>();
        await runWave(wave, concurrency, (step, stage) => this.#settle(step, stage, failedGates));
        for (const change of failedGates.keys()) this.#gated.add(change);
        for (const step of stepsOf(wave)) if (this.outcomes.get(step) !== DONE) holdBack.undone(step);
      }
    } finally {
      signal?.removeEventListener("abort", interrupt);
    }
  }

  async #settle(step: Step, stage: Stage, failedGates: Map<Change, Stage>): Promise<void> {
    // A gate holds back the stages after it, not the other steps of its own.
    const gated = this.#gated.has(step.change) || (failedGates.get(step.change) ?? stage) !== stage;
    const outcome = this.stopped ? UNSENT : gated ? GATED : (this.#withheld(step) ?? (await this.#send(step)));
    if (outcome !== DONE && stage.gate && !failedGates.has(step.change)) failedGates.set(step.change, stage);
    this.outcomes.set(step, outcome);
    await this.#journaled(() => this.#setup.journal.settle(step, outcome));
    this.#setup.onSettled(this.outcomes.size);
  }

  #withheld(step: Step): CallOutcome | null {
    const detail = this.#setup.holdBack.reason(step);
    if (detail !== null) return { outcome: "held", detail };
    return this.#breaker.attempts(step) === 0 ? SKIPPED : null;
  }

  async #send(step: Step): Promise<CallOutcome> {
    await this.#journaled(() => this.#setup.journal.intend(step));
    if (this.stopped) return UNSENT;
    const sent = await sendStep(step, this.#setup.writer, this.#breaker);
    this.#breaker.note(step, sent);
    if (this.stopped) this.#setup.writer.halt();
    if (sent.outcome === "done") return DONE;
    return sent.failed.code === "interrupted" ? UNSENT : { outcome: sent.outcome, detail: sent.failed.detail };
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
    this.#setup.writer.halt();
  }
}

/** One change's stages in this wave, and how far the current one has come. */
interface Lane {
  stages: Stage[];
  started: number;
  ended: number;
}

/**
 * Runs a wave's steps, `concurrency` at a time. A change's next stage waits for its last, and then goes before any
 * change that has not begun. So a gap closes as soon as it can, and one at a time the order is the plan's.
 */
function runWave(
  stages: readonly Stage[],
  concurrency: number,
  run: (step: Step, stage: Stage) => Promise<void>,
): Promise<void> {
  const waiting = groupBy(stages, (stage) => stage.change).values();
  const ready: Lane[] = [];
  let inFlight = 0;

  const nextLane = (): Lane | undefined => {
    const fresh = ready.length === 0 ? waiting.next().value : undefined;
    return fresh ? { stages: fresh, started: 0, ended: 0 } : ready.pop();
  };

  return new Promise((resolve, reject) => {
    const fill = (): void => {
      while (inFlight < concurrency) {
        const lane = nextLane();
        const stage = lane?.stages[0];
        const step = lane && stage?.steps[lane.started++];
        if (!lane || !stage || !step) break;
        if (lane.started < stage.steps.length) ready.push(lane);
        inFlight++;
        run(step, stage).then(() => {
          inFlight--;
          const rest = ++lane.ended === stage.steps.length ? lane.stages.slice(1) : [];
          if (rest.length > 0) ready.push({ stages: rest, started: 0, ended: 0 });
          fill();
        }, reject);
      }
      if (inFlight === 0) resolve();
    };
    fill();
  });
}
