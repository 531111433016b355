import { ascending } from "../../model/collections.js";

/** How many lines each of some blocks may take of a total. What the short ones leave goes to the long ones. */
export function shareOf(total: number, sizes: readonly number[]): number {
  let left = total;
  for (const [at, size] of sizes.toSorted(ascending).entries()) {
    const even = Math.floor(left / (sizes.length - at));
    if (size > even) return Math.max(even, 1);
    left -= size;
  }
  return total;
}
