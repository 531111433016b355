// Says many values in few words, by naming what they lie under.

import { entryOf, groupBy, memoize } from "../../../model/collections.js";
import { countedValues, figure } from "../../../model/words.js";
import type { Dimension, Value } from "./report.js";

/** A value that is among those given, or that some of them lie under. */
export interface Branch {
  value: Value;
  given: boolean;
  children: Branch[];
  /** How many of the given values lie under it, at any depth. */
  below: Map<Dimension, number>;
}

export function ancestorsOf({ parent }: Value): Value[] {
  return parent ? [parent, ...ancestorsOf(parent)] : [];
}

export const descendantsOf = memoize((value: Value): Map<Dimension, Value[]> => {
  const all = ({ children }: Value): Value[] => [...children, ...children.flatMap(all)];
  return groupBy(all(value), ({ dimension }) => dimension);
});

/** Some values as trees. A value whose parent is unknown is a tree of its own. */
export function treesOf(values: Iterable<Value>): Branch[] {
  const branches = new Map<Value, Branch>();
  const branchOf = (value: Value): Branch =>
    entryOf(branches, value, () => ({ value, given: false, children: [], below: new Map() }));
  for (const value of values) {
    branchOf(value).given = true;
    for (const { below } of value.gone ? [] : ancestorsOf(value).map(branchOf)) {
      below.set(value.dimension, (below.get(value.dimension) ?? 0) + 1);
    }
  }
  for (const { value, children } of branches.values()) {
    for (const child of value.children) if (branches.has(child)) children.push(branchOf(child));
  }
  return [...branches.values()].filter(({ value }) => !value.parent || value.gone);
}

export function amount(count: number, { name }: Dimension): string {
  return countedValues(count, name);
}

export function someOf(count: number, total: number, dimension: Dimension): string {
  return `${figure(count)} of ${amount(total, dimension)}`;
}

/** "7 of 7 countries, 175 stores" */
export function belowWords({ value, below }: Branch): string {
  const levels = [...descendantsOf(value)].filter(([dimension]) => below.has(dimension));
  const words = levels.map(([dimension, { length }], depth) => {
    const count = below.get(dimension) ?? 0;
    return depth > 0 && count === length ? amount(count, dimension) : someOf(count, length, dimension);
  });
  return words.join(", ");
}

/** Nothing under it is left out, on the dimensions where anything is given. */
export function isWhole({ value, below }: Branch): boolean {
  return [...below].every(([dimension, count]) => count === descendantsOf(value).get(dimension)?.length);
}

/** A value, or with `count` all the values of one dimension that lie under it. */
export interface Folded {
  value: Value;
  count: number | null;
}

/** So few are as quickly read by name. */
const MOST_UNFOLDED = 2;

/** Values of one dimension, with every whole branch in the place of its values. The largest come first. */
export function folded(values: ReadonlySet<Value>): Folded[] {
  const size = ({ below }: Branch): number => [...below.values()][0] ?? 1;
  const fold = (branch: Branch): Folded[] => {
    const { value, given, children } = branch;
    if (given) return [{ value, count: null }];
    const count = size(branch);
    // A parent with one child says no more than the child does.
    const names = count > MOST_UNFOLDED && isWhole(branch) && children.length > 1;
    return names ? [{ value, count }] : children.flatMap(fold);
  };
  const parts = treesOf(values).flatMap(fold);
  const single = new Set(parts.map(({ value }) => value));
  return [
    ...parts.filter(({ count }) => count !== null).sort((a, b) => (b.count ?? 0) - (a.count ?? 0)),
    ...[...values].filter((value) => single.has(value)).map((value) => ({ value, count: null })),
  ];
}

/** "APAC: 170 of 175 stores" where all of them lie under one value, and otherwise only their number. */
export function summed(values: ReadonlySet<Value>, dimension: Dimension): string {
  let common: Value | undefined;
  for (let level = treesOf(values); level.length === 1 && !level[0]?.given; level = level[0]?.children ?? []) {
    common = level[0]?.value;
  }
  const under = common && descendantsOf(common).get(dimension);
  return under ? `${common?.name}: ${someOf(values.size, under.length, dimension)}` : amount(values.size, dimension);
}
