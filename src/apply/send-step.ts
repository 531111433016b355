import { type Diagnostic, errorOf } from "../model/diagnostic.js";
import type { Stored } from "../model/live-state.js";
import { callOf } from "../plan/call-of.js";
import type { Step } from "../plan/order.js";
import { doneIn } from "../plan/remaining.js";
import type { FailedRequest } from "../portal/check-reply.js";
import { ATTEMPTS } from "../portal/client.js";
import type { PortalWriter } from "../portal/writer.js";
import { patience } from "./read-back.js";

type Sent =
  | { outcome: "done" }
  /** `unread` is why the rows could not be read back. */
  | { outcome: "failed" | "unknown"; failed: FailedRequest; unread?: FailedRequest };

/**
 * Makes one step happen at most once. No status is taken for an answer: a 504 may have landed, and the statuses of a
 * duplicate and of a missing row are unknown. Whatever is not a plain success is settled by reading the rows back.
 */
export async function sendStep(step: Step, writer: PortalWriter, breaker: Breaker): Promise<Sent> {
  const call = callOf(step);
  const attempts = Math.max(1, breaker.attempts(step));
  let [mayLand, mayHaveLanded] = [false, false];
  for (let attempt = 1; ; attempt++) {
    const failed = await writer.send(call);
    if (!failed) return { outcome: "done" };
    mayLand ||= wentUnanswered(failed);
    // A row that cannot be deleted may have gone with its scope.
    mayHaveLanded ||= failed.kind !== "refused" || (call.method === "DELETE" && !isForbidden(failed));
    // The wait comes first, to let a write that is still under way behind a gateway finish.
    const again = failed.kind === "transient" && attempt < attempts && (await writer.backOff(attempt));
    const stored = await rowsOf(step, writer, attempts);
    if (!("rows" in stored)) return { outcome: "unknown", failed, unread: stored };
    if (doneIn(stored, step.change)(step)) {
      const hidden = failed.status === 403 && (await areHidden(stored, step, writer));
      return hidden ? { outcome: "failed", failed } : { outcome: "done" };
    }
    if (again && !writer.halted) continue;
    if (mayHaveLanded && !isForbidden(failed) && (await showsLate(step, writer, breaker))) return { outcome: "done" };
    return { outcome: mayLand ? "unknown" : "failed", failed };
  }
}

function isForbidden({ status }: FailedRequest): boolean {
  return status === 401 || status === 403;
}

/** Reads may lag behind writes. Once waiting for one has come to nothing, the run waits for no other. */
async function showsLate(step: Step, writer: PortalWriter, breaker: Breaker): Promise<boolean> {
  const again = patience((attempt) => writer.backOff(attempt));
  while (!breaker.hasWaitedInVain && (await again())) {
    const stored = await writer.stored(step.change);
    if (!("rows" in stored)) return false;
    if (doneIn(stored, step.change)(step)) return !(await areHidden(stored, step, writer));
  }
  breaker.hasWaitedInVain = true;
  return false;
}

/** The portal itself has not answered, so it may still be working on the write. */
function wentUnanswered({ kind, status }: FailedRequest): boolean {
  return kind === "transient" && (status === null || status === 502 || status === 504);
}

async function rowsOf({ change }: Step, writer: PortalWriter, attempts: number): Promise<Stored | FailedRequest> {
  for (let attempt = 1; ; attempt++) {
    const stored = await writer.stored(change);
    if ("rows" in stored || stored.kind !== "transient") return stored;
    if (attempt >= attempts || !(await writer.backOff(attempt))) return stored;
  }
}

/** To an account that has lost its edit access, every row looks deleted. */
async function areHidden({ mapping, rows }: Stored, { change }: Step, writer: PortalWriter): Promise<boolean> {
  return mapping === null && rows.length === 0 && !(await writer.mayRead(change.dimension.id));
}

/** Calls in a row to which the portal answers neither the write nor a read. */
const SILENT_TO_STOP = 3;
/** Calls in a row that fail as if the portal were down, though reads work. */
const FAILING_TO_HURRY = 4;
const FAILING_TO_SKIP = 32;

const RUN_AGAIN = "Run again once that is fixed: the next run does only what is left.";

/** Decides when to stop trying. */
export class Breaker {
  /** Why nothing more is to be sent. */
  stopped: Diagnostic | null = null;
  hasWaitedInVain = false;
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
    const [write, read] = sent.outcome === "done" ? [] : [sent.failed, sent.unread];
    const kind = kindOf(step);
    this.#failing.set(kind, write?.kind === "transient" ? (this.#failing.get(kind) ?? 0) + 1 : 0);
    this.#silent = write?.kind === "transient" && read?.kind === "transient" ? this.#silent + 1 : 0;
    const fatal = [write, read].find((failed) => failed && isFatal(failed, failed === read));
    if (fatal) this.stop(errorOf(fatal.code, `The run cannot go on (${fatal.detail})`, `${fatal.hint} ${RUN_AGAIN}`));
    else if (this.#silent >= SILENT_TO_STOP) {
      this.stop(errorOf("portal-down", `The portal has stopped answering (${write?.detail})`, RUN_AGAIN));
    }
  }
}

function kindOf({ wave, op, change }: Step): string {
  return `${wave} ${op} ${change.holder.kind}`;
}

/** A gateway may refuse one kind of write, but one that refuses a read has locked the run out. */
function isFatal({ kind, code }: FailedRequest, isRead: boolean): boolean {
  return kind === "broken" || code === "sign-in-failed" || (isRead && code === "gateway-refused");
}
