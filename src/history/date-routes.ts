import type { Explanation, Reach } from "../effective/explain.js";
import { groupBy } from "../model/collections.js";
import type { HolderId } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { Chain, Granted, Route } from "../model/route.js";
import type { GrantedBy } from "./history.js";

/** The same answer, in which each route says when it was granted and on whose approval, where the history shows it. */
export function withGrantDates(explanation: Explanation, grantedBy: GrantedBy): Explanation {
  const grantedOf = (route: Chain["from"], values: Named[], dimension: Named, user?: number): Granted[] => {
    const { via, group, what } = route;
    if (via === "admin" || via === "unknown") return [];
    const holder: HolderId = group ? { kind: "group", id: group.id } : { kind: "user", id: user ?? 0 };
    const eventsFor = (member?: number) =>
      what === "values"
        ? groupBy(values, ({ id }) => grantedBy(dimension.id, holder, id, member))
        : new Map([[grantedBy(dimension.id, holder, what, member), []]]);
    const joinings =
      group && user !== undefined ? [...eventsFor(user)].filter(([event]) => event?.cause === "joined") : [];
    return [...eventsFor(), ...joinings].flatMap(([event, own]) => {
      if (!event) return [];
      const { time, source, cause, reason, commit, uncommitted, pullRequests, uncertain, run, actor } = event;
      return { time, values: own, source, cause, reason, commit, uncommitted, pullRequests, uncertain, run, actor };
    });
  };
  const dated = <T extends Chain["from"]>(route: T, values: Named[], dimension: Named, user?: number): T => {
    const granted = grantedOf(route, values, dimension, user);
    return granted.length > 0 ? { ...route, granted } : route;
  };
  const datedRoutes = (routes: Route[], dimension: Named, user?: number): Route[] =>
    routes.map((route) => {
      const chains = route.chains?.map((chain) => {
        const top = chain.under.at(-1) ?? { dimension, values: chain.values };
        return { ...chain, from: dated(chain.from, top.values, top.dimension, user) };
      });
      return dated(chains ? { ...route, chains } : route, route.values, dimension, user);
    });

  if ("people" in explanation) {
    const { dimension, people } = explanation;
    return {
      ...explanation,
      people: people.map(({ user, routes }) => ({ user, routes: datedRoutes(routes, dimension, user.id) })),
    };
  }
  const user = "user" in explanation ? explanation.user.id : undefined;
  const datedReach = (reach: Reach): Reach => ({ ...reach, routes: datedRoutes(reach.routes, reach.dimension, user) });
  return { ...explanation, dimensions: explanation.dimensions.map(datedReach) };
}
