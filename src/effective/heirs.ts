import { groupBy, memoize } from "../model/collections.js";
import { mayBeAbove } from "../model/directory.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import type { Census } from "./census.js";
import { Routes } from "./routes.js";

/**
 * The people whose values only the portal can tell, because they inherit. They come in sets that hold the same
 * grants wherever it matters, so that one question answers for a whole set.
 */
export function heirsOf(census: Census): number[][] {
  const { dimensions, live, membership, directory } = census;
  const routes = new Routes(census);
  const inheritsOn = (user: number, dimension: number): boolean => {
    const scopes = routes.holdersFor(user, dimension).map(({ access }) => access.scope);
    return scopes.includes("inherited") && !scopes.includes("all");
  };
  const heirs = routes
    .people()
    .map(({ id }) => id)
    .filter((user) => routes.exemptions(user).length === 0 && dimensions.some(({ id }) => inheritsOn(user, id)));

  const inherited = dimensions.filter(({ id }) =>
    [...holdingsOn(live, id).values()].some(({ mapping }) => mapping?.scope === "inherited"),
  );
  const relevant = [...live.keys()].filter((upper) =>
    inherited.some(({ id }) => id === upper || mayBeAbove(directory, upper, id)),
  );
  const matters = memoize((key: HolderKey) => relevant.some((id) => holdingsOn(live, id).get(key)?.mapping));
  const likeness = (user: number): string | number => {
    return !census.whole ? user : membership.holdersOf(user).map(holderKey).filter(matters).sort().join();
  };
  return [...groupBy(heirs, likeness).values()];
}

/** An answer that a set of heirs shares holds only for the dimensions on which they inherit. */
export function inheritedDimensions({ live, membership }: Census, user: number): number[] {
  const keys = membership.holdersOf(user).map(holderKey);
  return [...live.keys()].filter((id) =>
    keys.some((key) => holdingsOn(live, id).get(key)?.mapping?.scope === "inherited"),
  );
}
