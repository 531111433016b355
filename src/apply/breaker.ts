import { type Diagnostic, errorOf } from "../model/diagnostic.js";
import type { Step } from "../plan/order.js";
import { ATTEMPTS } from "../portal/client.js";
import type { Setback } from "../portal/verdict.js";
import type { Sent } from "./send-step.js";

/** Calls in a row to which the portal answers neither the write nor a read. */
const SILENT_TO_STOP = 3;
/** Calls in a row that fail as if the portal were down, though reads work. */
const FAILING_TO_HURRY = 4;
const FAILING_TO_SKIP = 32;

const RUN_AGAIN = "Run again once that is mended: the next run does only what is left.";

/** Decides when to stop trying. */
export class Breaker {
  /** Why nothing more is to be sent. */
  stopped: Diagnostic | null = null;
  #silent = 0;
  /** By kind of call: a portal that takes no grant, or has one broken endpoint, may still take other revocations. */
  readonly #failing = new Map<string, number>();

  /** How often to try a step. With 0, it is not worth sending. */
  attempts(step: Step): number {
    const failing = this.#failing.get(kindOf(step)) ?? 0;
    return failing >= FAILING_TO_SKIP ? 0 : failing >= FAILING_TO_HURRY ? 1 : ATTEMPTS;
  }

  stop(reason: Diagnostic): void {
    this.stopped ??= reason;
  }

  note(step: Step, sent: Sent): void {
    const [write, read] = sent.outcome === "done" ? [] : [sent.setback, sent.unread];
    const kind = kindOf(step);
    this.#failing.set(kind, write?.kind === "transient" ? (this.#failing.get(kind) ?? 0) + 1 : 0);
    this.#silent = write?.kind === "transient" && read?.kind === "transient" ? this.#silent + 1 : 0;
    const fatal = [write, read].find((setback) => setback && isFatal(setback));
    if (fatal) this.stop(errorOf(fatal.code, `The run cannot go on (${fatal.detail})`, `${fatal.hint} ${RUN_AGAIN}`));
    else if (this.#silent >= SILENT_TO_STOP) {
      this.stop(errorOf("portal-down", `The portal has stopped answering (${write?.detail})`, RUN_AGAIN));
    }
  }
}

function kindOf({ wave, op, change }: Step): string {
  return `${wave} ${op} ${change.holder.kind}`;
}

function isFatal({ kind, code }: Setback): boolean {
  return kind === "broken" || code === "sign-in-failed";
}
