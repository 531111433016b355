import { type Directory, mayBeAbove } from "../model/directory.js";
import type { Change } from "../model/plan.js";

/**
 * Marks the changes during which someone may briefly lose a value that they keep: from `all` to `specific`, because
 * the API takes values only after the scope, and into or out of `inherited`, which happens in the outer waves.
 */
export function markGaps(changes: readonly Change[], directory: Directory): void {
  const dimensions = (wanted: (change: Change) => boolean): number[] => [
    ...new Set(changes.filter(wanted).map((change) => change.dimension.id)),
  ];
  const losing = dimensions((change) => change.removed.length > 0 || narrows(change.before, change.after));
  const gaining = dimensions((change) => change.added.length > 0 || narrows(change.after, change.before));

  for (const change of changes) {
    const { before, after, dimension } = change;
    if (before && after) change.gap = before.scope !== after.scope && after.scope !== "all";
    else if ((before ?? after)?.scope === "inherited") {
      // With no scope on the other side, a gap needs a second change that hands the same values over.
      const others = after ? losing : gaining;
      change.gap = others.some((other) => other === dimension.id || mayBeAbove(directory, dimension.id, other));
    }
  }
}

function narrows(from: Change["before"], to: Change["after"]): boolean {
  return from !== null && from.scope !== "specific" && to?.scope !== from.scope && to?.scope !== "all";
}
