import type { Mapping, Stored } from "../model/live-state.js";
import type { Change, NamedAccess } from "../model/plan.js";
import type { Step } from "./order.js";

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
export function isOnTheWay(now: Stored, { stored, after }: Change, steps: readonly Step[]): boolean {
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
