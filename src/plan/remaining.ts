import { type NamedAccess, sameAccess } from "../model/access.js";
import type { Catalog } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import { type Diagnostic, DimsyncError, errorOf } from "../model/diagnostic.js";
import { type Directory, isDimensionGone, isHolderGone, isValueGone } from "../model/directory.js";
import { type LiveState, type Mapping, type Stored, storedFor } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import type { AccessItem, People } from "../model/people.js";
import { type Change, type Plan, plainAccess } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { firstFew, shortTime } from "../model/words.js";
import { changeKey } from "./change.js";
import { managedHoldings, summarize } from "./managed.js";
import { type Operation, order, type Stage, type Step, stepsOf } from "./order.js";
import { holderOnDimension } from "./step.js";

const PLAN_AGAIN = "Nothing was written. Make a new plan.";

/** A change of an earlier run, with those of its calls that may have reached the portal. */
export interface Touched {
  change: Change;
  /** `done` where the run saw the call through, and did not find afterwards that the portal had dropped it. */
  sent: { op: Operation["op"]; value?: number | undefined; done: boolean }[];
}

/** A run on the same portal, from a journal, that began after a plan was saved. */
export interface LaterRun {
  run: string;
  /** It read the portal back, so a call that counts as done has really landed. */
  readBack: boolean;
  touched: Touched[];
}

/** What is left to do of a plan made earlier. It throws if the portal has moved other than by the plan's own calls. */
export function remaining(plan: Plan, { live, directory, time }: Snapshot, later: readonly LaterRun[]): Stage[] {
  const stages = order(plan.changes);
  const done = new Set<Step>();
  const moved: Change[] = [];
  for (const [change, steps] of groupBy(stepsOf(stages), (step) => step.change)) {
    const stored = storedFor(live, change);
    if (!isOnTheWay(stored, change, steps)) moved.push(change);
    for (const step of steps.filter(doneIn(stored, change))) done.add(step);
  }
  const left = stages
    .map((stage) => ({ ...stage, steps: stage.steps.filter((step) => !done.has(step)) }))
    .filter((stage) => stage.steps.length > 0);

  const refusals = [
    ...changedNames(plan, directory),
    ...movedHolders(moved),
    ...movedDimensions(plan, live, directory),
    ...undoneSince(left, later),
    ...lapsed(left, time),
  ];
  if (refusals.length > 0) throw new DimsyncError(refusals);
  return left;
}

export function stale(what: string): Diagnostic {
  return errorOf("stale-plan", `Since the plan was made, ${what}`, PLAN_AGAIN);
}

function movedHolders(moved: Change[]): Diagnostic[] {
  return moved.length > 0 ? [stale(`someone has changed ${firstFew(moved, 5, holderOnDimension)}`)] : [];
}

function movedDimensions({ dimensions, changes }: Plan, live: LiveState, directory: Directory): Diagnostic[] {
  return dimensions.flatMap((planned) => {
    const now = summarize(planned, managedHoldings(planned, live, directory), changes, directory);
    const name = label(planned.dimension);
    if (now.digest !== planned.digest) return stale(`someone has changed access to ${name}`);
    // The plan may count on such a group to keep what it takes from a member.
    const deleted = (now.deletedHolders ?? 0) > (planned.deletedHolders ?? Infinity);
    return deleted ? stale(`a group or a user with access to ${name} has been deleted`) : [];
  });
}

/** People approve names, and the calls go by id. */
function changedNames({ dimensions, changes }: Plan, directory: Directory): Diagnostic[] {
  const found = new Set<string>();
  const compare = (what: string, then: Named, catalog: Catalog, isGone: boolean, wasGone = false): void => {
    const name = catalog.get(then.id)?.name;
    if (isGone && !wasGone && then.name !== null) found.add(`${what} ${label(then)} has been deleted`);
    else if (name === undefined) return;
    else if (wasGone) found.add(`the deleted ${what} with id ${then.id} is back as ${name}`);
    else if (then.name !== null && name !== then.name) found.add(`${what} ${label(then)} has been renamed ${name}`);
  };
  for (const { dimension } of dimensions) {
    compare("dimension", dimension, directory.dimension, isDimensionGone(directory, dimension.id));
  }
  for (const { dimension, holder, before, after, dormant, gone } of changes) {
    compare(holder.kind, holder, directory[holder.kind], isHolderGone(directory, holder), Boolean(gone?.holder));
    const goneThen = new Set(gone?.values.map(({ id }) => id));
    for (const value of [before?.values ?? [], after?.values ?? [], dormant].flat()) {
      const isGone = isValueGone(directory, dimension.id, value.id);
      compare("value", value, directory.values(dimension.id), isGone, goneThen.has(value.id));
    }
  }
  return found.size > 0 ? [stale(firstFew([...found], 5, String))] : [];
}

/** After a run has undone a plan's work, the portal looks as if the plan had never been applied. */
function undoneSince(left: Stage[], later: readonly LaterRun[]): Diagnostic[] {
  const pending = groupBy(stepsOf(left), (step) => changeKey(step.change));
  for (const { run, readBack, touched } of later) {
    const undone = touched.filter(({ change, sent }) => {
      const steps = pending.get(changeKey(change)) ?? [];
      const planned = steps[0]?.change;
      if (!planned) return false;
      const isSame = readBack && sameAccess(plainAccess(change.after), plainAccess(planned.after));
      const made = new Set(isSame ? sent.filter(({ done }) => done).map(({ op, value }) => `${op} ${value}`) : []);
      const wasMade = (step: Step): boolean => made.has(`${step.op} ${"value" in step ? step.value : undefined}`);
      return steps.some(wasMade) || steps.some(doneIn(change.stored, planned));
    });
    if (undone.length === 0) continue;
    const list = firstFew(undone, 5, ({ change }) => holderOnDimension(change));
    return [stale(`its change for ${list} has been made and undone again, as the journal of run ${run} shows`)];
  }
  return [];
}

/** A revocation may have been approved only because its people keep that access by another route, such as a group. */
export function noLongerKept(then: People, now: People): Diagnostic[] {
  const found = then.dimensions.flatMap(({ dimension, effects }) => {
    const today = now.dimensions.find((each) => each.dimension.id === dimension.id)?.effects ?? [];
    const losses = today.filter(({ effect, unlessInherited }) => effect === "lose" && !unlessInherited);
    return effects
      .filter(({ effect }) => effect === "keep")
      .flatMap((kept) => {
        const losing = new Set(losses.filter((lost) => takesFrom(kept, lost)).flatMap(({ people }) => people));
        const people = kept.people.filter((person) => losing.has(person));
        return people.map((person) => `${person} no longer keeps access to ${label(dimension)} ${kept.through}`);
      });
  });
  return found.length > 0 ? [stale(firstFew([...new Set(found)], 5, String))] : [];
}

function takesFrom(kept: AccessItem, lost: AccessItem): boolean {
  if (kept.what === "edit" || lost.what === "edit") return kept.what === lost.what;
  if (kept.what !== "values") return kept.what === "all" || kept.what === lost.what;
  const listed = new Set(lost.values.map(({ id }) => id));
  return lost.what !== "inherited" && kept.values.some(({ id }) => listed.has(id) === (lost.what === "values"));
}

function lapsed(left: Stage[], now: number): Diagnostic[] {
  const giving = stepsOf(left).filter((step) => step.op !== "delete" && step.op !== "delete-value");
  const changes = [...new Set(giving.map((step) => step.change))];
  const expired = changes.filter(({ validUntil }) => validUntil !== null && Date.parse(validUntil) <= now);
  const list = firstFew(expired, 5, (change) => `${holderOnDimension(change)} (${shortTime(change.validUntil ?? "")})`);
  return expired.length > 0
    ? [errorOf("expired-plan", `The plan gives access that has since expired: ${list}`, PLAN_AGAIN)]
    : [];
}

/** Tells, from a holder's rows as they are now, which steps of its change have happened. */
export function doneIn(now: Stored, { before, after }: Change): (step: Step) => boolean {
  const rows = new Map(now.rows.map((row) => [row.id, row.value]));
  const active = new Set(now.mapping?.scope === "specific" ? rows.values() : []);
  // A portal may give a new row the id of the dormant one that it replaces.
  const replaced = new Set(before?.scope === "inherited" ? after?.values.map((value) => value.id) : []);
  return (step) => {
    if (step.op === "delete") return now.mapping === null;
    if (step.op === "add-value") return active.has(step.value);
    if (step.op !== "delete-value") return isSetTo(now.mapping, step.access);
    return rows.get(step.row) !== step.value || (replaced.has(step.value) && active.has(step.value));
  };
}

/** Whether some of a change's own steps, and nothing else, lead from its stored rows to these. */
function isOnTheWay(now: Stored, { stored, after }: Change, steps: readonly Step[]): boolean {
  const sameRow = !stored.mapping || !now.mapping || stored.mapping.id === now.mapping.id;
  if (!sameRow || !(isSetTo(now.mapping, stored.mapping) || isSetTo(now.mapping, after))) return false;

  const added = new Set(steps.flatMap((step) => (step.op === "add-value" ? step.value : [])));
  const deleted = new Set(steps.flatMap((step) => (step.op === "delete-value" ? step.row : [])));
  const old = new Map(stored.rows.map((row) => [row.id, row.value]));
  const present = new Set(now.rows.map((row) => row.value));
  return (
    now.rows.every((row) => old.get(row.id) === row.value || added.has(row.value)) &&
    stored.rows.every((row) => deleted.has(row.id) || present.has(row.value))
  );
}

export function isSetTo(mapping: Mapping | null, access: Pick<NamedAccess, "scope" | "edit"> | null): boolean {
  return mapping?.scope === access?.scope && mapping?.edit === access?.edit;
}
