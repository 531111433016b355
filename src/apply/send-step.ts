import type { Stored } from "../model/live-state.js";
import { callOf } from "../plan/call-of.js";
import type { Step } from "../plan/order.js";
import { doneIn } from "../plan/progress.js";
import type { Setback } from "../portal/verdict.js";
import type { PortalWriter } from "../portal/writer.js";

export type Sent =
  | { outcome: "done" }
  /** `unread` is why the rows could not be read back. */
  | { outcome: "failed" | "unknown"; setback: Setback; unread?: Setback };

/**
 * Makes one step happen at most once. No status is taken for an answer: a 504 may have landed, and the statuses of a
 * duplicate and of a missing row are unknown. Whatever is not a plain success is settled by reading the rows back.
 */
export async function sendStep(step: Step, writer: PortalWriter, attempts: number): Promise<Sent> {
  const call = callOf(step);
  let mayLand = false;
  for (let attempt = 1; ; attempt++) {
    const setback = await writer.send(call);
    if (!setback) return { outcome: "done" };
    mayLand ||= wentUnanswered(setback);
    // The wait comes first, to let a write that is still under way behind a gateway finish.
    const again = setback.kind === "transient" && attempt < attempts && (await writer.backOff(attempt));
    const stored = await rowsOf(step, writer, attempts);
    if (!("rows" in stored)) return { outcome: "unknown", setback, unread: stored };
    if (doneIn(stored, step.change)(step)) {
      const hidden = setback.status === 403 && (await areHidden(stored, step, writer));
      return hidden ? { outcome: "failed", setback } : { outcome: "done" };
    }
    if (!again || writer.halted) return { outcome: mayLand ? "unknown" : "failed", setback };
  }
}

/** The portal itself has not answered, so it may still be working on the write. */
function wentUnanswered({ kind, status }: Setback): boolean {
  return kind === "transient" && (status === null || status === 502 || status === 504);
}

async function rowsOf({ change }: Step, writer: PortalWriter, attempts: number): Promise<Stored | Setback> {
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
