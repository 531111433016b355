import { groupBy } from "../model/collections.js";
import { type Diagnostic, errorOf } from "../model/diagnostic.js";
import { type HolderId, holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import type { Step } from "./order.js";
import { givesEdit, takesEdit } from "./step-effects.js";

/** The user that the run signs in as, where that user is known to be no Admin. */
export interface Operator {
  user: Named;
  /** The user and their groups. */
  holders: HolderId[];
}

/** A Power User may call the API only on dimensions they can edit. Edit may move between their holders, new one first. */
export function selfLockouts(steps: readonly Step[], live: LiveState, operator: Operator | null): Diagnostic[] {
  if (!operator) return [];
  const own = new Set(operator.holders.map(holderKey));
  const ownSteps = steps.filter((step) => own.has(holderKey(step.change.holder)));
  return [...groupBy(ownSteps, (step) => step.change.dimension.id)].flatMap(([id, onDimension]) => {
    const sources = [...own].filter((key) => holdingsOn(live, id).get(key)?.mapping?.edit);
    const losses = onDimension.filter(takesEdit);
    const last = losses.at(-1);
    if (!last || losses.length < sources.length) return [];
    if (onDimension.some((step) => givesEdit(step) && step.wave < last.wave)) return [];
    const message = `The plan takes edit access on ${label(last.change.dimension)} from ${label(operator.user)}, who runs it`;
    return errorOf(
      "self-lockout",
      message,
      'Keep "edit: true" for that user or one of their groups, or run as an Admin.',
    );
  });
}
