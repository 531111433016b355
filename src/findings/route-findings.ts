import { groupBy } from "../model/collections.js";
import { holderKey } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { AccessItem } from "../model/people.js";
import type { Route } from "../model/route.js";
import type { Violation } from "../model/rule.js";
import type { AccessFinding } from "./access-finding.js";

/** One thing that one person has by one route, such as France through the group Sales. */
export interface RoutePiece extends Pick<Route, "via" | "what"> {
  user: number;
  group: { id: number } | null;
  dimension: number;
  /** Null for `all` and `edit`, and for all that the route gives. */
  value: number | null;
}

/**
 * Picks the findings that are about one piece of a person's access. A broken rule counts for the value that breaks it,
 * and for the value further up from which that is inherited.
 */
export function findingsByRoute(findings: readonly AccessFinding[]): (piece: RoutePiece) => AccessFinding[] {
  const byHolder = groupBy(findings, ({ holder }) => holderKey(holder));
  return (piece) => {
    const own = byHolder.get(holderKey({ kind: "user", id: piece.user })) ?? [];
    const ofGroup = (piece.group && byHolder.get(holderKey({ kind: "group", id: piece.group.id }))) ?? [];
    return [...own, ...ofGroup].filter(({ holder, dimension, items, violations }) => {
      if (violations.length > 0) return violations.some((violation) => leadsTo(piece, violation));
      const isGiver = piece.via === (holder.kind === "group" ? "group" : "direct");
      return isGiver && dimension.id === piece.dimension && items.some((item) => holds(item, piece));
    });
  };
}

function holds({ what, values }: AccessItem, { what: wanted, value }: RoutePiece): boolean {
  return what === wanted && (value === null || values.length === 0 || values.some(({ id }) => id === value));
}

function leadsTo(piece: RoutePiece, { kind, dimension, routes }: Violation): boolean {
  const isPiece = (route: Pick<Route, "via" | "group" | "what">, on: Named, values: Named[]): boolean =>
    route.via === piece.via &&
    route.group?.id === piece.group?.id &&
    on.id === piece.dimension &&
    holds({ what: route.what, values }, piece);

  // What breaks an `always` rule is the access that someone lacks.
  if (kind === "always") return false;
  return routes.some(
    (route) =>
      isPiece(route, dimension, route.values) ||
      route.chains?.some(({ from, under }) => under.slice(-1).some((top) => isPiece(from, top.dimension, top.values))),
  );
}
