import { type Access, sameAccess } from "../model/access.js";
import { failure } from "../model/diagnostic.js";
import { type Directory, holderOf, isDimensionGone, isHolderGone, isValueGone } from "../model/directory.js";
import { holderLabel } from "../model/holder.js";
import { accessOf, type Stored, storedFor } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import { type Change, takesSomething } from "../model/plan.js";
import type { Problems } from "../model/problems.js";
import type { Snapshot } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import { changeKey, changeOf, valueNames } from "./change.js";
import type { Difference } from "./diff.js";
import { goneIn } from "./gone.js";
import { managedHoldings, type Owned, summarize } from "./managed.js";
import { isSetTo, type Touched } from "./remaining.js";
import { holderOnDimension } from "./step.js";

interface Run {
  touched: Touched[];
  dimensions: Owned[];
  /** It ran to its end, and the portal matched. */
  ok: boolean;
}

/**
 * The changes that put back what a run touched, as far as that still exists. It throws rather than overwrite what was
 * changed after that run. `rollbacks` are the earlier attempts to undo it, the oldest first.
 */
export function undo(run: Run, rollbacks: readonly Run[], snapshot: Snapshot, problems: Problems): Difference {
  const { live, directory } = snapshot;
  const lastWork = lastWorkOn(run, rollbacks);
  const restorable = run.touched
    .map(({ change }) => change)
    .filter((change) => change.action !== "clean" && exists(change, directory, problems));
  const overwritten: Change[] = [];
  const changes = restorable.flatMap((old) => {
    const isThere = (value: number): boolean => !isValueGone(directory, old.dimension.id, value);
    const stored = storedFor(live, old);
    const after = restored(old, stored, isThere, problems);
    const [now, work] = [withValues(stored, isThere), lastWork.get(changeKey(old))];
    const isBack = [after, accessOf(withValues(old.stored, isThere))].some((back) => sameAccess(accessOf(now), back));
    const holder = current(old.holder, holderOf(directory, old.holder));
    const dimension = current(old.dimension, directory.dimension.named(old.dimension.id));
    if (!isBack && !(work && isOwnWork(now, work, isThere))) overwritten.push({ ...old, dimension, holder });

    const oldName = valueNames(old);
    const valueName = (id: number): Named => current(oldName(id), directory.values(dimension.id).named(id));
    const change = changeOf({ dimension, holder, stored, after }, valueName);
    const gone = change && goneIn(change, directory);
    return change ? { ...change, ...(gone && { gone }) } : [];
  });
  if (overwritten.length > 0) {
    const since = rollbacks.some(({ ok }) => ok) ? "that run was rolled back" : "that run";
    const message = `Since ${since}, someone has changed ${firstFew(overwritten, 5, holderOnDimension)}`;
    throw failure("changed-since", message, OTHER_WAYS);
  }
  const changed = new Map(changes.map(({ dimension }) => [dimension.id, dimension]));
  const dimensions = run.dimensions.flatMap(({ dimension: { id }, ownership }) => {
    const dimension = changed.get(id);
    if (!dimension) return [];
    return summarize(
      { dimension, ownership },
      managedHoldings({ dimension, ownership }, live, directory),
      changes,
      directory,
    );
  });
  return { changes, dimensions };
}

export const OTHER_WAYS = "Nothing was written. Roll back later runs first, or revert the manifests and apply.";

/** The last calls that dimsync sent for each holder. After a rollback that finished, none is left to explain. */
function lastWorkOn(run: Run, rollbacks: readonly Run[]): Map<string, Touched> {
  const finished = rollbacks.findLastIndex(({ ok }) => ok);
  const open = finished < 0 ? [run, ...rollbacks] : rollbacks.slice(finished + 1);
  return new Map(open.flatMap(({ touched }) => touched.map((one) => [changeKey(one.change), one])));
}

/** Today's name where the portal tells it. */
function current<T extends Named>(then: T, now: T): T {
  return now.name === null ? then : now;
}

const SUCCESSOR = "If another has taken its place, grant that one in a manifest.";

function exists(change: Change, directory: Directory, problems: Problems): boolean {
  const { dimension, holder } = change;
  const isDimension = isDimensionGone(directory, dimension.id);
  if (!isDimension && !isHolderGone(directory, holder)) return true;
  const what = isDimension ? `The dimension ${label(dimension)}` : `The ${holderLabel(holder)}`;
  const where = isDimension ? "access to it" : `its access to ${label(dimension)}`;
  const hint = takesSomething(change) ? SUCCESSOR : "";
  problems.warn("not-restored", null, `${what} has been deleted, so ${where} is not put back`, hint);
  return false;
}

/** The access before the run, without the values that have been deleted since. */
function restored(old: Change, now: Stored, isThere: (value: number) => boolean, problems: Problems): Access | null {
  const access = accessOf(withValues(old.stored, isThere));
  const lost = old.before?.values.filter(({ id }) => !isThere(id)) ?? [];
  if (!access || lost.length === 0) return access;
  const message = `The ${holderOnDimension(old)} does not get back what has been deleted: ${firstFew(lost, 5, label)}`;
  problems.warn("not-restored", null, message, SUCCESSOR);
  return access.values.size > 0 || access.edit || now.mapping ? access : null;
}

function withValues({ mapping, rows }: Stored, wanted: (value: number) => boolean): Stored {
  return { mapping, rows: rows.filter((row) => wanted(row.value)) };
}

/** Whether a run's calls, and nothing else, lead to these rows. Judged by values, since row ids do not come back. */
function isOwnWork(now: Stored, touched: Touched, isThere: (value: number) => boolean): boolean {
  const { change, sent } = touched;
  // A first value creates a mapping, with no edit.
  const implied = change.stored.mapping ? [] : sent.filter(({ op }) => op === "add-value");
  const written = sent.filter(({ value }) => value === undefined);
  const asBefore = isSetTo(now.mapping, change.stored.mapping) && ![...implied, ...written].some(({ done }) => done);
  const asAfter = isSetTo(now.mapping, change.after) && written.length > 0;
  const asImplied =
    isSetTo(now.mapping, { scope: "specific", edit: false }) && implied.length > 0 && !written.some(({ done }) => done);
  if (!asBefore && !asAfter && !asImplied) return false;
  if (now.mapping?.scope !== "specific") return true;

  // What the last call for each value leaves: there, gone, or either. Dormant rows may go with a change of scope.
  const kept = change.before?.scope === "specific" || null;
  const left = new Map<number, boolean | null>(change.stored.rows.map((row) => [row.value, kept]));
  for (const { op, value, done } of sent) {
    if (value !== undefined) left.set(value, done ? op === "add-value" : null);
  }
  const present = new Set(now.rows.map((row) => row.value));
  const explained = [...left].every(
    ([value, there]) => there === null || !isThere(value) || there === present.has(value),
  );
  return explained && [...present].every((value) => left.has(value));
}
