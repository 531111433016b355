import type { Routes } from "../effective/routes.js";
import { NONE, type ValueSet } from "../effective/value-set.js";
import { grantedOn } from "../effective/viewers.js";
import { entryOf } from "../model/collections.js";
import { label } from "../model/named.js";
import type { Route } from "../model/route.js";
import { countedValues } from "../model/words.js";
import type { LineAccess } from "./record.js";

/** Sums up what a person inherits from one line, as "7 countries, 140 stores". */
export function inheritedWords(routes: Routes): (line: LineAccess, route: Route) => string {
  const { access } = routes;
  const { directory, hierarchy } = access.snapshot;
  const nameOf = (dimension: number): string => label(directory.dimension.named(dimension));
  const children = new Map<string, { values: ValueSet; count: number }>();

  /** Where the parents of the values are unknown, all that the person inherits may come from this line. */
  const estimate = (user: number, dimension: number): string[] => {
    const inherited = routes.of(user, dimension).filter(({ what, via }) => what === "inherited" || via === "unknown");
    if (inherited.some(({ complete }) => !complete)) return [`perhaps values of ${nameOf(dimension)}`];
    const { size } = new Set(inherited.flatMap(({ values }) => values));
    return size > 0 ? [`up to ${countedValues(size, nameOf(dimension))}`] : [];
  };

  /** `path` names the `values` of `upper`, so that lines with the same value share the work. */
  const below = (line: LineAccess, upper: number, values: () => ValueSet, path: string): string[] =>
    access.dimensions.flatMap((dimension) => {
      const parent = access.parentOf(dimension);
      const isBelow = parent === upper || (parent === undefined && upper === line.dimension && dimension !== upper);
      if (!isBelow || !inherits(routes, line, dimension)) return [];
      if (parent === undefined) return estimate(line.user, dimension);

      const own = entryOf(children, `${path} ${dimension}`, () => {
        const set = access.childrenOf(dimension, values());
        return { values: set, count: access.index(dimension).valuesIn(set).length };
      });
      const sure = own.count > 0 ? [countedValues(own.count, nameOf(dimension))] : [];
      const isKnown = hierarchy.levels.get(dimension)?.parents.size || access.withoutParent(dimension) === NONE;
      const words = isKnown ? sure : estimate(line.user, dimension);
      return [...words, ...below(line, dimension, () => own.values, `${path} ${dimension}`)];
    });

  return (line, route) => {
    const { dimension, value, via } = line;
    if (via === "admin" || via === "all-access") return "Everything in the portal";
    if (value === "edit") return `The right to edit ${nameOf(dimension)}`;
    const index = access.index(dimension);
    if (value === "inherited") return route.complete ? countedValues(route.values.length, nameOf(dimension)) : "";
    const values = (): ValueSet => (typeof value === "number" ? index.setOf([value]) : access.every(dimension));
    return below(line, dimension, values, `${dimension}:${value}`).join(", ");
  };
}

/** A person's own `inherited` passes down all that they see. A group's usually passes down only its own grants. */
function inherits({ access }: Routes, { user, group }: LineAccess, dimension: number): boolean {
  const { groupsInherit, unexplained } = access.snapshot.hierarchy;
  if (unexplained.get(dimension) === "cascade") return true;
  return grantedOn(access.person(user), dimension).some(
    ({ scope, holder }) =>
      scope === "inherited" && (holder.kind === "user" || holder.id === group || groupsInherit === "member"),
  );
}
