import { memoize } from "../model/collections.js";
import { label } from "../model/named.js";
import { valueNames } from "./change.js";
import type { Step } from "./order.js";

const SCOPES = { all: "all values", specific: "specific values", inherited: "inherited" };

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
