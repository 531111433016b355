import { memoize } from "../model/collections.js";
import type { DesiredState, Origin } from "../model/desired-state.js";
import { holderOf } from "../model/directory.js";
import { EXPIRY_MS } from "../model/expiry-window.js";
import type { Holder } from "../model/holder.js";
import { compareText, type Named } from "../model/named.js";
import { ignoredUnder } from "../model/ownership.js";
import type { AccessItem } from "../model/people.js";
import type { DeclaredItem } from "../model/route.js";
import type { Snapshot } from "../model/snapshot.js";
import type { HolderAccess } from "./holder-access.js";
import type { Routes } from "./routes.js";

/** The most pressing first. */
export const CONCERN_KINDS = [
  "undeclared",
  "all-and-edit",
  "ignored-editor",
  "disabled",
  "expiring",
  "covered",
  "unmanaged",
] as const;

/** Something that a reviewer should look at. */
export interface Concern {
  kind: (typeof CONCERN_KINDS)[number];
  dimension: Named;
  holder: Holder;
  items: AccessItem[];
  /** For `covered`, the groups that give the same. For `all-and-edit`, those whose grants add up to it. */
  groups: Named[];
  /** The grant that has expired or is about to. */
  origin: Origin | null;
}

interface Reviewed {
  snapshot: Snapshot;
  dimensions: readonly Named[];
  desired: DesiredState | null;
}

const ALL_AND_EDIT: AccessItem[] = [
  { what: "all", values: [] },
  { what: "edit", values: [] },
];

export function concernsOf({ snapshot, dimensions, desired }: Reviewed, routes: Routes): Concern[] {
  const { directory, time } = snapshot;
  const soon = new Date(time + EXPIRY_MS).toISOString();
  const concerns: Concern[] = [];
  for (const dimension of dimensions) {
    const ownership = desired?.find((each) => each.dimension.id === dimension.id)?.ownership;
    const isIgnored = ownership && ignoredUnder(ownership);
    const coverOf = coverOn(dimension.id, routes);
    for (const held of routes.holdersOn(dimension.id).values()) {
      const { holder, access, items } = held;
      const raise = (kind: Concern["kind"], items: AccessItem[], more: Partial<Concern> = {}): void => {
        if (items.length > 0) concerns.push({ kind, dimension, holder, items, groups: [], origin: null, ...more });
      };
      const withStatus = (wanted: DeclaredItem["status"]): DeclaredItem[] =>
        items.filter(({ status }) => status === wanted);
      const account = holder.kind === "user" ? directory.user.get(holder.id) : undefined;

      raise("undeclared", withStatus("undeclared"));
      raise("unmanaged", withStatus("unmanaged"));
      for (const item of withStatus("expired")) raise("undeclared", [item], { origin: lastToEnd(item) });
      for (const item of withStatus("declared")) {
        const origin = lastToEnd(item);
        if (origin?.expires && origin.expires <= soon) raise("expiring", [item], { origin });
      }
      // The portal ignores the edit right of a Regular user.
      if (access.edit && account?.type !== "regular") {
        if (access.scope === "all") raise("all-and-edit", ALL_AND_EDIT);
        if (isIgnored?.(holder)) raise("ignored-editor", items);
      }
      if (account?.disabled) raise("disabled", items);
      if (holder.kind === "user") {
        const { items, groups } = coverOf(held);
        raise("covered", items, { groups });
      }
    }
    for (const concern of allAndEditTogether(snapshot, dimension, routes)) concerns.push(concern);
  }
  return concerns;
}

/** Access lasts as long as the last grant that gives it. Null where one of them is permanent. */
function lastToEnd({ origins }: DeclaredItem): Origin | null {
  if (origins.some(({ expires }) => expires === null)) return null;
  return origins.toSorted((a, b) => compareText(a.expires ?? "", b.expires ?? "")).at(-1) ?? null;
}

/** The people who have edit from one holder and every value from another. For an Admin that is no news. */
function allAndEditTogether({ directory, membership }: Snapshot, dimension: Named, routes: Routes): Concern[] {
  const editors = [...routes.holdersOn(dimension.id).values()].filter(({ access }) => access.edit);
  const users = new Set(editors.flatMap(({ holder }) => [...membership.peopleIn(holder)]));
  return [...users].flatMap((id): Concern[] => {
    const type = directory.user.get(id)?.type;
    if (type === "regular" || type === "admin") return [];
    const own = routes.holdersFor(id, dimension.id);
    const wide = own.filter(({ access }) => access.scope === "all");
    const exempting = routes.exemptions(id).flatMap(({ group }) => group ?? []);
    if (wide.length + exempting.length === 0 || wide.some(({ access }) => access.edit)) return [];
    const giving = [...wide, ...own.filter(({ access }) => access.edit)].map(({ holder }) => holder);
    const groups = [...exempting, ...giving.filter(({ kind }) => kind === "group")];
    const holder = holderOf(directory, { kind: "user", id });
    return [{ kind: "all-and-edit", dimension, holder, items: ALL_AND_EDIT, groups, origin: null }];
  });
}

/** What a user's groups give of the user's own grant. Only `all` is sure to cover a scope of `inherited`. */
function coverOn(dimension: number, routes: Routes): (held: HolderAccess) => Pick<Concern, "items" | "groups"> {
  const valuesOf = memoize((group: number) => {
    return new Set(routes.ofGroup(group, dimension).flatMap(({ values }) => values.map(({ id }) => id)));
  });
  return ({ holder, items }) => {
    const own = routes.holdersFor(holder.id, dimension).filter((other) => other.holder.kind === "group");
    const exempting = routes.exemptions(holder.id).flatMap(({ group }) => group ?? []);
    const wide = exempting[0] ?? own.find(({ access }) => access.scope === "all")?.holder;
    const groups = new Set<Named>();
    const covers = (group: Named | undefined): boolean => {
      if (group) groups.add(group);
      return group !== undefined;
    };
    const giver = ({ id }: Named): Named | undefined => own.find((group) => valuesOf(group.holder.id).has(id))?.holder;
    const covered = items.flatMap(({ what, values }): AccessItem[] => {
      if (what === "edit") return covers(own.find(({ access }) => access.edit)?.holder) ? [{ what, values }] : [];
      if (what !== "values") return covers(wide) ? [{ what, values }] : [];
      const twice = values.filter((value) => covers(wide ?? giver(value)));
      return twice.length > 0 ? [{ what, values: twice }] : [];
    });
    return { items: covered, groups: [...groups] };
  };
}
