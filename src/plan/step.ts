/** What one step gives and takes, and how to say it. */

import { memoize } from "../model/collections.js";
import { holderLabel } from "../model/holder.js";
import { label } from "../model/named.js";
import type { Change } from "../model/plan.js";
import { valueNames } from "./change.js";
import type { Step } from "./order.js";

/** Values of the step's own dimension. `every` is a scope that can reach any of them. */
export type ValuesAffected = "every" | readonly number[];

const NOTHING: ValuesAffected = [];

export function isSomething(values: ValuesAffected): boolean {
  return values === "every" || values.length > 0;
}

/** What the holder can see after the step and could not before the run. */
export function valuesGiven(step: Step): ValuesAffected {
  const { before, after, added } = step.change;
  if (before?.scope === "all" || step.op === "delete" || step.op === "delete-value") return NOTHING;
  if (step.op === "add-value") return [step.value];
  if (after?.scope === "specific") return step.op === "create" ? added.map((value) => value.id) : NOTHING;
  return before?.scope === after?.scope ? NOTHING : "every";
}

/** What the holder could see before the run and may not after the step. */
export function valuesTaken(step: Step): ValuesAffected {
  const { before, after, removed } = step.change;
  if (!before || after?.scope === "all" || step.op === "add-value") return NOTHING;
  if (step.op === "delete-value") return before.scope === "specific" ? [step.value] : NOTHING;
  if (before.scope === after?.scope) return NOTHING;
  return before.scope === "specific" ? removed.map((value) => value.id) : "every";
}

export function givesEdit(step: Step): boolean {
  return "access" in step && step.access.edit && !step.change.before?.edit;
}

export function takesEdit({ op, change }: Step): boolean {
  return (op === "update" || op === "delete") && Boolean(change.before?.edit) && !change.after?.edit;
}

export function isRevocation(step: Step): boolean {
  return step.op === "delete" || takesEdit(step) || isSomething(valuesTaken(step));
}

const SCOPES = { all: "all values", specific: "specific values", inherited: "inherited" };

export function holderOnDimension({ holder, dimension }: Pick<Change, "holder" | "dimension">): string {
  return `${holderLabel(holder)} on ${label(dimension)}`;
}

/** A function that says what a step does to its holder, in names. */
export function stepWords(): (step: Step) => string {
  const namesIn = memoize(valueNames);
  return (step) => {
    if (step.op === "delete") return "remove the mapping";
    if ("access" in step) {
      const verb = step.op === "create" ? "grant" : "set to";
      return `${verb} ${SCOPES[step.access.scope]}, ${step.access.edit ? "can edit" : "no edit"}`;
    }
    const value = label(namesIn(step.change)(step.value));
    if (step.op === "add-value") return `add ${value}`;
    return step.change.before?.scope === "specific" ? `remove ${value}` : `remove the dormant row for ${value}`;
  };
}
