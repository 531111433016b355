import { groupBy } from "../model/collections.js";
import type { Violation } from "../model/rule.js";

/**
 * The grants against a `require` rule that one version of the manifests has and the one before did not. A plan misses
 * such a grant if its holder has the access today, although it would keep that access after the proper grant has ended.
 */
export function newlyUnmet(before: readonly Violation[], after: readonly Violation[]): Violation[] {
  const keyOf = ({ rule, user, group, dimension }: Violation): string =>
    JSON.stringify([rule, user?.id, group?.id, dimension.id]);
  const known = groupBy(before, keyOf);
  const isKnown = (one: Violation): boolean => {
    const same = known.get(keyOf(one)) ?? [];
    const values = new Set(same.flatMap((each) => each.values.map(({ id }) => id)));
    if (same.some(({ what }) => what === "all")) return true;
    return same.length > 0 && one.what !== "all" && one.values.every(({ id }) => values.has(id));
  };
  return after.filter((one) => one.kind === "require" && !isKnown(one)).map((one) => ({ ...one, new: true }));
}
