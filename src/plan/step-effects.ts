import type { Step } from "./order.js";

/** Values of the step's own dimension. `every` is a scope that can reach any of them. */
export type Sight = "every" | readonly number[];

const NOTHING: Sight = [];

export function isSomething(sight: Sight): boolean {
  return sight === "every" || sight.length > 0;
}

/** What the holder can see after the step and could not before the run. */
export function sightGiven(step: Step): Sight {
  const { before, after, added } = step.change;
  if (before?.scope === "all" || step.op === "delete" || step.op === "delete-value") return NOTHING;
  if (step.op === "add-value") return [step.value];
  if (after?.scope === "specific") return step.op === "create" ? added.map((value) => value.id) : NOTHING;
  return before?.scope === after?.scope ? NOTHING : "every";
}

/** What the holder could see before the run and may not after the step. */
export function sightTaken(step: Step): Sight {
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
  return step.op === "delete" || takesEdit(step) || isSomething(sightTaken(step));
}
