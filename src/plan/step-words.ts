import { memoize } from "../model/collections.js";
import { holderLabel } from "../model/holder.js";
import { label } from "../model/named.js";
import type { Change } from "../model/plan.js";
import { valueNames } from "./change.js";
import type { Step } from "./order.js";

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
