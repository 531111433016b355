import type { Named } from "./named.js";
import type { Place } from "./place.js";

/** Where one dimension stands in the hierarchy. */
export interface Level {
  /** The dimension above. Null: it has none. */
  parent: number | null;
  /** `manifest`: some of `parents` rest on a manifest's word. `portal`: none does. Null: no parent is known. */
  source: "portal" | "manifest" | null;
  /** The parent value, by value. One that is absent has no known parent. */
  parents: ReadonlyMap<number, number>;
  /** Where each of those comes from, unless the portal's list tells it. */
  sources?: ReadonlyMap<number, ParentSource>;
  /** The values whose parent the portal neither tells nor shows, declared or not. Absent where no answer was of use. */
  unsettled?: readonly UnsettledValues[];
}

/** Told by the portal's list of values, learned from its answers, or declared in a manifest and not checked. */
export type ParentSource = "told" | "learned" | "declared";

export interface UnsettledValues {
  values: readonly number[];
  /** The parents that the answers leave possible for each of them. Null stands for having none. */
  candidates: readonly (number | null)[];
}

/** What manifests say of one dimension. There are no places where that comes from a saved snapshot or plan. */
export interface DeclaredLevel {
  parent: number;
  place: Place | null;
  parents: ReadonlyMap<number, { parent: number; place: Place | null }>;
}

/** A parent that was told or declared, and that the portal's answers rule out. */
export interface Contradiction {
  source: "told" | "declared";
  dimension: Named;
  /** Null where it is about the dimension's own parent. The two parents are then dimensions too. */
  value: Named | null;
  parent: Named;
  /** The parent that the answers show instead, if they leave only one. */
  learned: Named | null;
  message: string;
  /** The line of a manifest or the row of a table that declares it. */
  place: Place | null;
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
  /** By dimension, whether or not `levels` uses it. */
  declared?: ReadonlyMap<number, DeclaredLevel>;
  /** A saved snapshot has these two only as sentences in its `missing`. */
  contradictions?: readonly Contradiction[];
  /** A sentence for each dimension on which the portal's answers and the grants differ. */
  notes?: readonly string[];
}

/** Null for a value with no known parent. */
export function parentSource({ parents, sources }: Level, value: number): ParentSource | null {
  return parents.has(value) ? (sources?.get(value) ?? "told") : null;
}

export function valuesWithSource(level: Level | undefined, source: ParentSource): number[] {
  return level ? [...level.parents.keys()].filter((value) => parentSource(level, value) === source) : [];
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
