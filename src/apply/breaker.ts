import { type Diagnostic, errorOf } from "../model/diagnostic.js";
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
  #failing = 0;

  get attempts(): number {
    return this.#failing >= FAILING_TO_HURRY ? 1 : ATTEMPTS;
  }

  /** Only the wave is given up: a portal that takes no grant may still take the revocations. */
  get waveIsHopeless(): boolean {
    return this.#failing >= FAILING_TO_SKIP;
  }

  startWave(): void {
    this.#failing = Math.min(this.#failing, FAILING_TO_HURRY);
  }

  stop(reason: Diagnostic): void {
    this.stopped ??= reason;
  }

  note(sent: Sent): void {
    const setbacks = sent.outcome === "done" ? [] : [sent.setback, ...("unread" in sent ? [sent.unread] : [])];
    const [write, read] = setbacks;
    this.#failing = write?.kind === "transient" ? this.#failing + 1 : 0;
    this.#silent = write?.kind === "transient" && read?.kind === "transient" ? this.#silent + 1 : 0;
    const fatal = setbacks.find(isFatal);
    if (fatal) this.stop(errorOf(fatal.code, `The run cannot go on (${fatal.detail})`, `${fatal.hint} ${RUN_AGAIN}`));
    else if (this.#silent >= SILENT_TO_STOP) {
      this.stop(errorOf("portal-down", `The portal has stopped answering (${write?.detail})`, RUN_AGAIN));
    }
  }
}

function isFatal({ kind, code }: Setback): boolean {
  return kind === "broken" || code === "sign-in-failed";
}
