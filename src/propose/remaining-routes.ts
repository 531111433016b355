import type { Routes } from "../effective/routes.js";
import type { RemainingRoute } from "../model/edit-result.js";
import type { Holder } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import type { Route } from "../model/route.js";
import { type Violation, violator } from "../model/rule.js";
import type { RevokeRequest } from "./revoke-requests.js";

/** The routes by which someone would still have what was revoked, once the edited manifests are applied. */

export function remainingRoutes(requests: readonly RevokeRequest[], routes: Routes): RemainingRoute[] {
  const { directory, members } = routes.access.snapshot;
  return requests.flatMap((request) => {
    const { holder, dimension } = request;
    const found = routesTo(request, routes);
    // Without the whole list of members, a group that gives the same cannot be ruled out.
    if (found.length === 0 && holder.kind === "user" && members !== "whole") found.push(UNREAD);
    return found.map((route) => remaining(holder, directory.dimension.named(dimension), route));
  });
}

const UNREAD: Route = {
  via: "unknown",
  group: null,
  what: "inherited",
  values: [],
  status: null,
  origins: [],
  complete: false,
};

function routesTo({ holder, dimension, access }: RevokeRequest, routes: Routes): Route[] {
  const all = holder.kind === "user" ? routes.of(holder.id, dimension) : routes.ofGroup(holder.id, dimension);
  if (!access)
    return all.filter(({ what, values, complete }) => what !== "inherited" || values.length > 0 || !complete);
  const named = ({ what, via }: Route): boolean =>
    (what === "edit" && access.edit) ||
    (what === access.scope && (what === "all" || via === "direct" || holder.kind === "group"));
  if (access.values.size === 0) return all.filter(named);
  const toValues =
    holder.kind === "user"
      ? routes.to(holder.id, dimension, routes.access.index(dimension).setOf(access.values))
      : all.filter(
          ({ what, values, complete }) => what === "all" || !complete || values.some(({ id }) => access.values.has(id)),
        );
  return [...toValues, ...all.filter(named)];
}

/** The routes behind the violations that are left of a rule. */
export function remainingViolations(violations: readonly Violation[]): RemainingRoute[] {
  return violations.flatMap(({ user, group, dimension, routes, what, values, origins }) => {
    const holder = violator({ user, group });
    const written: Route = { via: "direct", group: null, what, values, status: "declared", origins, complete: true };
    return (routes.length > 0 ? routes : [written]).map((route) => remaining(holder, dimension, route));
  });
}

function remaining(holder: Holder, dimension: Named, route: Route): RemainingRoute {
  return { holder, dimension, route, advice: adviceOn(holder, route) };
}

function adviceOn(holder: Holder, { via, group, what, status }: Route): string {
  const who = label(holder);
  if (via === "admin") return `Take the Admin role from ${who} in the portal.`;
  if (via === "unknown") return `Look up the groups of ${who} in the portal.`;
  if (group && holder.kind === "user") return `Remove ${who} from the group ${label(group)} in the portal.`;
  if (via === "all-access") return "Turn off All Access for this group in the portal.";
  if (status === "unmanaged" && what === "values")
    return "Remove it in the portal, because no manifest manages this holder here.";
  if (what === "inherited") return "Revoke the value above it on the parent dimension, or revoke --scope inherited.";
  if (what === "all") return "Revoke --scope all, and then grant the values that should stay.";
  return `Change the grant by hand, or run dimsync explain --${holder.kind} to see where it comes from.`;
}
