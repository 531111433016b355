import type { Place } from "./place.js";

/** Where one dimension stands in the hierarchy. */
export interface Level {
  /** The dimension above. Null: it has none. */
  parent: number | null;
  /** Who told the parents of its values. Null: nobody did, or the portal contradicted them. */
  source: "portal" | "manifest" | null;
  /** The parent value, by value. One that is absent has no known parent. */
  parents: ReadonlyMap<number, number>;
  /** Where a manifest declares a value's parent, by value. A saved snapshot has none. */
  places?: ReadonlyMap<number, Place>;
}

/**
 * Whether a group inherits from its `own` grants on the parent dimension, or from all that each `member` sees there.
 */
export type GroupInheritance = "own" | "member";

/** How access passes from one dimension to another, as far as that is known. */
export interface Hierarchy {
  /** By dimension. One that is absent may lie below any other. */
  levels: ReadonlyMap<number, Level>;
  /** Null where nobody's access tells the two apart. */
  groupsInherit: GroupInheritance | null;
  /**
   * The dimensions on which the portal shows people more than their grants explain. With `cascade`, all of that lies
   * under what they see on the parent dimension.
   */
  unexplained: ReadonlyMap<number, "cascade" | "other">;
}

/** False only where what is known rules it out. */
export function mayBeAbove({ levels }: Hierarchy, upper: number, lower: number): boolean {
  const seen = new Set<number>();
  for (let at = lower; upper !== lower && !seen.has(at); ) {
    seen.add(at);
    const parent = levels.get(at)?.parent;
    if (parent === undefined || parent === upper) return true;
    if (parent === null) break;
    at = parent;
  }
  return false;
}

/** The dimensions known to lie above one, the nearest first. */
export function dimensionsAbove({ levels }: Hierarchy, dimension: number): number[] {
  const above: number[] = [];
  let parent = levels.get(dimension)?.parent;
  for (; typeof parent === "number" && !above.includes(parent); parent = levels.get(parent)?.parent) above.push(parent);
  return above;
}

export interface ValueId {
  dimension: number;
  value: number;
}

/** The values that one lies under, the nearest first. It ends early at a value whose parent is unknown. */
export function valuesAbove(hierarchy: Hierarchy, start: ValueId): ValueId[] {
  const above: ValueId[] = [];
  for (const dimension of dimensionsAbove(hierarchy, start.dimension)) {
    const below = above.at(-1) ?? start;
    const value = hierarchy.levels.get(below.dimension)?.parents.get(below.value);
    if (value === undefined) break;
    above.push({ dimension, value });
  }
  return above;
}
