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
import { holderOnDimension } from "./remaining.js";

/** A change of an earlier run, with those of its calls that may have reached the portal. */
export interface Touched {
  change: Change;
  sent: { op: Operation["op"]; value?: number | undefined }[];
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

/** Judged by values and not by row ids, so that a rollback which was cut short can be run again. */
function isOwnWork(now: Stored, { change, sent }: Touched): boolean {
  const { stored, after } = change;
  const remapped = sent.some(({ op }) => op !== "delete-value" && (op !== "add-value" || !stored.mapping));
  if (!isSetTo(now.mapping, stored.mapping) && !(remapped && isSetTo(now.mapping, after))) return false;
  if (now.mapping?.scope !== "specific") return true;

  const valuesOf = (wanted: Operation["op"]): Set<number | undefined> =>
    new Set(sent.filter(({ op }) => op === wanted).map(({ value }) => value));
  const [added, deleted] = [valuesOf("add-value"), valuesOf("delete-value")];
  const old = new Set(stored.rows.map((row) => row.value));
  const present = new Set(now.rows.map((row) => row.value));
  const rescoped = remapped && stored.mapping?.scope !== after?.scope;
  return (
    [...present].every((value) => old.has(value) || added.has(value)) &&
    (rescoped || [...old].every((value) => present.has(value) || deleted.has(value)))
  );
}
