import { entryOf } from "../model/collections.js";
import type { Diagnostic } from "../model/diagnostic.js";
import { type Hierarchy, valuesAbove } from "../model/hierarchy.js";
import { label, type Named } from "../model/named.js";
import type { Change, Placed } from "../model/plan.js";
import { firstFew } from "../model/words.js";
import { stale } from "./remaining.js";

/** A plan that gives by `under` holds only for as long as its values lie where they did. */

/** `usesUnder` tells whether a change's holder has a grant with such a pattern. */
export function placesOf(
  changes: readonly Change[],
  hierarchy: Hierarchy,
  usesUnder: (change: Change) => boolean,
): Placed[] {
  const placed = new Map<string, Placed>();
  for (const change of changes.filter(usesUnder)) {
    const dimension = change.dimension.id;
    for (const value of [...change.added, ...change.removed]) {
      entryOf(placed, `${dimension} ${value.id}`, () => ({
        dimension,
        value,
        above: idsAbove(hierarchy, dimension, value),
      }));
    }
  }
  return [...placed.values()];
}

/** A refusal if a value that some changes still give or take has moved, or is no longer known to lie where it did. */
export function movedValues(placed: readonly Placed[], left: readonly Change[], hierarchy: Hierarchy): Diagnostic[] {
  const pending = new Set(
    left.flatMap(({ dimension, added, removed }) => [...added, ...removed].map(({ id }) => `${dimension.id} ${id}`)),
  );
  const moved = placed.filter(({ dimension, value, above }) => {
    const today = idsAbove(hierarchy, dimension, value);
    return pending.has(`${dimension} ${value.id}`) && above.some((id, at) => today[at] !== id);
  });
  const names = firstFew(moved, 5, ({ value }) => label(value));
  return moved.length > 0
    ? [
        stale(
          `${names} ${moved.length === 1 ? "has" : "have"} moved in the hierarchy, so an "under" pattern may no longer mean what it did`,
        ),
      ]
    : [];
}

function idsAbove(hierarchy: Hierarchy, dimension: number, { id }: Named): number[] {
  return valuesAbove(hierarchy, { dimension, value: id }).map(({ value }) => value);
}
