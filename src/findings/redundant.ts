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

/** A value's id, a scope, or the right to edit. */
type Piece = number | "all" | "inherited" | "edit";

/** The one of a user's groups that keeps something longest. */
interface Giver extends Lifetime {
  group: Named;
}

function isPermanent({ until, declared }: Lifetime): boolean {
  return until === Infinity && declared;
}

function outlasts(a: Lifetime, b: Lifetime): boolean {
  return a.until > b.until || (a.until === b.until && a.declared && !b.declared);
}

/** For something that needs both. */
function shorterOf(a: Lifetime, b: Lifetime): Lifetime {
  return { until: Math.min(a.until, b.until), declared: a.declared && b.declared };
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
      if (route.what !== "values") add(route.what, own);
      for (const { id } of route.values) {
        const parent = route.what === "inherited" ? level?.parent : null;
        const above = typeof parent === "number" ? lifetime(group, parent, level?.parents.get(id) ?? "all") : own;
        add(id, shorterOf(own, above));
      }
    }
    return pieces;
  };
  return lifetime;
}

/** Finds the part of a user's own access that their groups give too, and those groups. */
export function redundantAccess(
  routes: Routes,
): (held: Pick<HolderAccess, "holder" | "items">, dimension: number) => Pick<AccessFinding, "items" | "groups"> {
  const { access } = routes;
  const lifetime = groupLifetimes(routes);
  return ({ holder, items }, dimension) => {
    const giverOf = (lifetimeIn: (group: number) => Lifetime): Giver | null =>
      routes.groupsOf(holder.id).reduce((best: Giver | null, group) => {
        const one = lifetimeIn(group.id);
        return outlasts(one, best ?? ENDED) ? { ...one, group } : best;
      }, null);
    const giverOfPiece = (piece: Piece): Giver | null => giverOf((group) => lifetime(group, dimension, piece));

    /** Inheriting adds nothing if, for each value that the user sees above, a group passes down what lies under it. */
    const giversOfInherited = (): (Giver | null)[] => {
      const parent = access.parentOf(dimension);
      if (typeof parent !== "number") return [giverOfPiece("all")];
      const { all, possible } = access.sees(holder.id, parent);
      const values = access.index(parent).valuesIn(possible);
      if (values.length === 0) return [giverOfPiece("all")];
      return (all ? (["all"] as const) : values.map(({ id }) => id)).map((above) =>
        giverOf((group) => {
          const everything = lifetime(group, dimension, "all");
          const passedDown = shorterOf(lifetime(group, dimension, "inherited"), lifetime(group, parent, above));
          return outlasts(everything, passedDown) ? everything : passedDown;
        }),
      );
    };

    const groups = new Set<Named>();
    const redundant = items.flatMap((item): FindingItem[] => {
      const needed = Math.max(lifetimeOf(item).until, access.snapshot.time);
      const coverBy = (givers: (Giver | null)[]): "permanent" | "long enough" | "none" => {
        if (!givers.every((giver): giver is Giver => giver !== null && giver.until >= needed)) return "none";
        for (const { group } of givers) groups.add(group);
        return givers.every(isPermanent) ? "permanent" : "long enough";
      };
      const { what, values } = item;
      const parts =
        what === "values"
          ? [...groupBy(values, ({ id }) => coverBy([giverOfPiece(id)]))]
          : [[coverBy(what === "inherited" ? giversOfInherited() : [giverOfPiece(what)]), values] as const];
      return parts.flatMap(([cover, values]) =>
        cover === "none" ? [] : { ...item, values, permanent: cover === "permanent" },
      );
    });
    return { items: redundant, groups: [...groups] };
  };
}
