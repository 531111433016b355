import type { Origin } from "../model/desired-state.js";
import { EXPIRY_MS } from "../model/expiry-window.js";
import type { Holder } from "../model/holder.js";
import { compareText, type Named } from "../model/named.js";
import type { Share } from "../model/people.js";
import type { Census } from "./census.js";
import type { HolderAccess, Part } from "./parts.js";
import type { Routes } from "./routes.js";

/** The most pressing first. */
export const CONCERN_KINDS = ["undeclared", "disabled", "covered", "expiring", "unmanaged"] as const;

/** Something that a reviewer should look at. */
export interface Concern {
  kind: (typeof CONCERN_KINDS)[number];
  dimension: Named;
  holder: Holder;
  shares: Share[];
  /** For `covered`: the groups that give the same. */
  groups: Named[];
  /** The grant that has expired or is about to. */
  origin: Origin | null;
}

export function concernsOf(census: Census, routes: Routes): Concern[] {
  const soon = new Date(census.now + EXPIRY_MS).toISOString();
  return census.dimensions.flatMap((dimension) =>
    [...routes.holdersOn(dimension.id).values()].flatMap((held) => {
      const { holder, parts } = held;
      const concerns: Concern[] = [];
      const raise = (kind: Concern["kind"], shares: Share[], more: Partial<Concern> = {}): void => {
        if (shares.length > 0) concerns.push({ kind, dimension, holder, shares, groups: [], origin: null, ...more });
      };
      const withStatus = (wanted: Part["status"]): Part[] => parts.filter(({ status }) => status === wanted);

      raise("undeclared", withStatus("undeclared"));
      raise("unmanaged", withStatus("unmanaged"));
      for (const part of withStatus("expired")) raise("undeclared", [part], { origin: lastToEnd(part) });
      for (const part of withStatus("declared")) {
        const origin = lastToEnd(part);
        if (origin?.expires && origin.expires <= soon) raise("expiring", [part], { origin });
      }
      if (holder.kind === "user") {
        if (census.directory.user.get(holder.id)?.disabled) raise("disabled", parts);
        const { shares, groups } = coverOf(held, dimension.id, routes);
        raise("covered", shares, { groups });
      }
      return concerns;
    }),
  );
}

/** Access lasts as long as the last grant that gives it. Null where one of them is permanent. */
function lastToEnd({ origins }: Part): Origin | null {
  if (origins.some(({ expires }) => expires === null)) return null;
  return origins.toSorted((a, b) => compareText(a.expires ?? "", b.expires ?? "")).at(-1) ?? null;
}

/** What a user's groups give of the user's own grant. Only `all` is sure to cover what is inherited. */
function coverOf(
  { holder, parts }: HolderAccess,
  dimension: number,
  routes: Routes,
): Pick<Concern, "shares" | "groups"> {
  const own = routes.holdersFor(holder.id, dimension).filter((other) => other.holder.kind === "group");
  const exempting = routes.exemptions(holder.id).flatMap(({ group }) => group ?? []);
  const wide = exempting[0] ?? own.find(({ access }) => access.scope === "all")?.holder;
  const groups = new Set<Named>();
  const covers = (group: Named | undefined): boolean => {
    if (group) groups.add(group);
    return group !== undefined;
  };
  const shares = parts.flatMap(({ what, values }): Share[] => {
    if (what === "edit") return covers(own.find(({ access }) => access.edit)?.holder) ? [{ what, values }] : [];
    if (what !== "values") return covers(wide) ? [{ what, values }] : [];
    const twice = values.filter(({ id }) => covers(wide ?? own.find(({ access }) => access.values.has(id))?.holder));
    return twice.length > 0 ? [{ what, values: twice }] : [];
  });
  return { shares, groups: [...groups] };
}
