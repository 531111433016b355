import { sameAccess } from "../model/access.js";
import { failure } from "../model/diagnostic.js";
import type { Directory } from "../model/directory.js";
import { accessOf, type LiveState, type Stored, storedFor } from "../model/live-state.js";
import type { Change } from "../model/plan.js";
import { firstFew } from "../model/words.js";
import { changeOf, valueNames } from "./change.js";
import type { Difference } from "./diff.js";
import { managedHoldings, type Owned, summarize } from "./managed.js";
import type { Operation } from "./order.js";
import { isSetTo } from "./progress.js";
import { holderOnDimension } from "./step-words.js";

/** A change of an earlier run, with those of its calls that may have reached the portal. */
export interface Touched {
  change: Change;
  /** `done` where the run saw the call through. */
  sent: { op: Operation["op"]; value?: number | undefined; done: boolean }[];
  /** An earlier rollback has begun on it, so it may be anywhere between the two states. */
  begun: boolean;
}

/** The changes that put back what a run touched. It throws rather than overwrite what was changed after that run. */
export function undo(touched: Touched[], owned: Owned[], live: LiveState, directory: Directory): Difference {
  const overwritten = touched.filter((one) => !isOwnWork(storedFor(live, one.change), one)).map(({ change }) => change);
  if (overwritten.length > 0) {
    const message = `Since that run, someone has changed ${firstFew(overwritten, 5, holderOnDimension)}`;
    throw failure(
      "changed-since",
      message,
      "Nothing was written. Roll back later runs first, or revert the manifests and apply.",
    );
  }
  const changes = touched.flatMap(({ change }) => {
    const target = { ...change, stored: storedFor(live, change), after: accessOf(change.stored) };
    return changeOf(target, valueNames(change)) ?? [];
  });
  const ids = new Set(changes.map((change) => change.dimension.id));
  const dimensions = owned
    .filter(({ dimension }) => ids.has(dimension.id))
    .map((one) => summarize(one, managedHoldings(one, live, directory), changes));
  return { changes, dimensions };
}

/** Judged by values and not by row ids, which a rollback cannot bring back. */
function isOwnWork(now: Stored, touched: Touched): boolean {
  const { change, sent, begun } = touched;
  if (sameAccess(accessOf(now), accessOf(change.stored))) return true;
  const remapping = sent.filter(({ op }) => op !== "delete-value" && (op !== "add-value" || !change.stored.mapping));
  const asBefore = isSetTo(now.mapping, change.stored.mapping) && (begun || !remapping.some(({ done }) => done));
  const asAfter = isSetTo(now.mapping, change.after) && remapping.length > 0;
  return (asBefore || asAfter) && (now.mapping?.scope !== "specific" || areOwnValues(now, touched));
}

function areOwnValues(now: Stored, { change, sent, begun }: Touched): boolean {
  const old = new Set(change.stored.rows.map((row) => row.value));
  const present = new Set(now.rows.map((row) => row.value));
  // What the last call for each value leaves: there, gone, or either.
  const left = new Map<number, boolean | null>([...old].map((value) => [value, true]));
  for (const { op, value, done } of sent) {
    if (value !== undefined) left.set(value, done && !begun ? op === "add-value" : null);
  }
  // A rollback that changes the scope back adds or deletes every row on its way.
  const rescoping = begun && change.before?.scope !== change.after?.scope;
  const explained = [...left].every(([value, there]) => rescoping || there === null || there === present.has(value));
  return explained && [...present].every((value) => left.has(value));
}
