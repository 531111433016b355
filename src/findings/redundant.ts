/**
 * A user's direct grant is redundant where one of their groups gives the same, for at least as long. So a group's grant
 * covers nothing if it has expired, if it ends first, or if nothing declares it and the next apply will revoke it. A
 * value that the group inherits lasts only as long as the grants above it do.
 */
import type { HolderAccess } from "../effective/holder-access.js";
import type { Routes } from "../effective/routes.js";
import { entryOf, groupBy, memoize } from "../model/collections.js";
import type { Named } from "../model/named.js";
import type { DeclaredItem } from "../model/route.js";
import type { AccessFinding, FindingItem } from "./access-finding.js";

/** How long a group keeps something. */
interface Lifetime {
  /** Milliseconds since the epoch. */
  until: number;
  /** The manifests declare every grant that it depends on. */
  declared: boolean;
}

const ENDED: Lifetime = { until: -Infinity, declared: false };

/** A value's id, or one of the two things that are no value. Only `all` is sure to cover a scope of `inherited`. */
type Piece = number | "all" | "edit";

function isPermanent({ until, declared }: Lifetime): boolean {
  return until === Infinity && declared;
}

function outlasts(a: Lifetime, b: Lifetime): boolean {
  return a.until > b.until || (a.until === b.until && a.declared && !b.declared);
}

/** Access lasts as long as the last grant that gives it. */
function lifetimeOf({ status, origins }: DeclaredItem): Lifetime {
  if (status === "expired" || status === "undeclared") return ENDED;
  if (status !== "declared") return { until: Infinity, declared: false };
  const ends = origins.map(({ expires }) => (expires === null ? Infinity : Date.parse(expires)));
  return { until: ends.reduce((a, b) => Math.max(a, b), -Infinity), declared: true };
}

/** Tells how long a group keeps one piece of a dimension. */
function groupLifetimes(routes: Routes): (group: number, dimension: number, piece: Piece) => Lifetime {
  const known = memoize((_group: number) => new Map<number, Map<Piece, Lifetime>>());
  const lifetime = (group: number, dimension: number, piece: Piece): Lifetime => {
    const pieces = entryOf(known(group), dimension, () => piecesOf(group, dimension));
    const [own = ENDED, all = ENDED] = [pieces.get(piece), piece === "edit" ? ENDED : pieces.get("all")];
    return outlasts(all, own) ? all : own;
  };
  const piecesOf = (group: number, dimension: number): Map<Piece, Lifetime> => {
    const level = routes.access.snapshot.hierarchy.levels.get(dimension);
    const pieces = new Map<Piece, Lifetime>();
    const add = (piece: Piece, one: Lifetime): void => {
      if (outlasts(one, pieces.get(piece) ?? ENDED)) pieces.set(piece, one);
    };
    for (const route of routes.ofGroup(group, dimension)) {
      const own = lifetimeOf(route);
      if (route.what === "all" || route.what === "edit") add(route.what, own);
      else if (route.what === "values") for (const { id } of route.values) add(id, own);
      else if (typeof level?.parent === "number") {
        for (const { id } of route.values) {
          const above = lifetime(group, level.parent, level.parents.get(id) ?? "all");
          add(id, { until: Math.min(own.until, above.until), declared: own.declared && above.declared });
        }
      }
    }
    return pieces;
  };
  return lifetime;
}

/** Finds the part of a user's own access that their groups give too, and those groups. */
export function redundantAccess(
  routes: Routes,
): (held: HolderAccess, dimension: number) => Pick<AccessFinding, "items" | "groups"> {
  const lifetime = groupLifetimes(routes);
  return ({ holder, items }, dimension) => {
    const groups = new Set<Named>();
    const redundant = items.flatMap((item): FindingItem[] => {
      const needed = Math.max(lifetimeOf(item).until, routes.access.snapshot.time);
      const coverOf = (piece: Piece): "permanent" | "for now" | "none" => {
        let [giver, longest]: [Named | null, Lifetime] = [null, ENDED];
        for (const group of routes.groupsOf(holder.id)) {
          const one = lifetime(group.id, dimension, piece);
          if (outlasts(one, longest)) [giver, longest] = [group, one];
        }
        if (!giver || longest.until < needed) return "none";
        groups.add(giver);
        return isPermanent(longest) ? "permanent" : "for now";
      };
      const parts =
        item.what === "values"
          ? [...groupBy(item.values, ({ id }) => coverOf(id))]
          : [[coverOf(item.what === "edit" ? "edit" : "all"), item.values] as const];
      return parts.flatMap(([cover, values]) =>
        cover === "none" ? [] : { ...item, values, permanent: cover === "permanent" },
      );
    });
    return { items: redundant, groups: [...groups] };
  };
}
