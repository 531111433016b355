import { entryOf, memoize } from "../model/collections.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import { byName, type Named } from "../model/named.js";
import type { Census } from "./census.js";
import { type HolderAccess, holdersOn, type Part } from "./parts.js";

/**
 * One way in which a person reaches a part of a dimension. The `values` of an inherited route are those that the
 * person has by inheritance alone: the portal does not say which of several such routes brings which.
 */
export interface Route extends Part {
  /** `unknown`: the portal's own answer holds these values, and nothing that could be read accounts for them. */
  via: "direct" | "group" | "admin" | "all-access" | "unknown";
  group: Named | null;
  /** False where the portal did not tell which values an inherited route brings. */
  complete: boolean;
}

const UNGRANTED = { what: "all", group: null, status: null, complete: true } as const;

/** Answers who reaches what in a census, and how. */
export class Routes {
  readonly #census: Census;
  readonly #beyond = new Map<ReadonlySet<number>, Named[]>();
  readonly holdersOn: (dimension: number) => Map<HolderKey, HolderAccess>;

  constructor(census: Census) {
    this.#census = census;
    this.holdersOn = memoize((dimension: number) => holdersOn(census, dimension));
  }

  readonly groupsOf = memoize((user: number): Named[] => {
    const { membership, directory } = this.#census;
    return Array.from(membership.groupsOf(user), directory.group.named).sort(byName);
  });

  /** The holders on a dimension whose grants reach a person, the person first. */
  holdersFor(user: number, dimension: number): HolderAccess[] {
    const groups = this.groupsOf(user).map(({ id }) => holderKey({ kind: "group", id }));
    return [holderKey({ kind: "user", id: user }), ...groups].flatMap(
      (key) => this.holdersOn(dimension).get(key) ?? [],
    );
  }

  /** The routes by which a person sees everything, whatever is granted. */
  exemptions(user: number): Route[] {
    const { directory } = this.#census;
    const routes = this.groupsOf(user)
      .filter(({ id }) => directory.group.get(id)?.allAccess)
      .map((group): Route => ({ via: "all-access", ...UNGRANTED, group, values: [], origins: [] }));
    const admin = directory.user.get(user)?.type === "admin";
    return admin ? [{ via: "admin", ...UNGRANTED, values: [], origins: [] }, ...routes] : routes;
  }

  of(user: number, dimension: number): Route[] {
    const holders = this.holdersFor(user, dimension);
    const mayEdit = this.#census.directory.user.get(user)?.type !== "regular";
    const routes = this.exemptions(user);
    const seesAll = routes.length > 0 || holders.some(({ access }) => access.scope === "all");
    const rest = seesAll ? null : this.beyondGrants(user, dimension);
    for (const { holder, parts } of holders) {
      const { kind, ...named } = holder;
      const way =
        kind === "user" ? ({ via: "direct", group: null } as const) : ({ via: "group", group: named } as const);
      for (const part of parts) {
        if (part.what === "inherited") routes.push({ ...way, ...part, values: rest ?? [], complete: rest !== null });
        else if (part.what !== "edit" || mayEdit) routes.push({ ...way, ...part, complete: true });
      }
    }
    if (rest?.length && !routes.some(({ what }) => what === "inherited")) {
      routes.push({ via: "unknown", ...UNGRANTED, what: "values", values: rest, origins: [] });
    }
    return routes;
  }

  /** The values in the portal's own answer that no value row accounts for. Null without an answer. */
  beyondGrants(user: number, dimension: number): Named[] | null {
    const { computed, directory } = this.#census;
    const answer = computed.get(user);
    if (!answer) return null;
    const seen = answer.get(dimension);
    if (!seen) return [];
    const holders = this.holdersFor(user, dimension);
    // Those who share an answer hold the same grants, and so share this list too.
    return entryOf(this.#beyond, seen, () =>
      [...seen]
        .filter((value) => !holders.some(({ access }) => access.values.has(value)))
        .map(directory.values(dimension).named)
        .sort(byName),
    );
  }

  /** Everyone who may have a route to one of the census's dimensions, by name. */
  people(): Named[] {
    const { directory, membership, dimensions } = this.#census;
    const ids = new Set<number>();
    const groups = new Set([...directory.group.all()].filter((group) => group.allAccess).map(({ id }) => id));
    for (const { id, type } of directory.user.all()) if (type === "admin") ids.add(id);
    for (const { id } of dimensions) {
      for (const { holder } of this.holdersOn(id).values()) (holder.kind === "user" ? ids : groups).add(holder.id);
    }
    for (const id of groups) for (const user of membership.peopleIn({ kind: "group", id })) ids.add(user);
    const exists = (id: number): boolean => directory.user.refusal !== null || directory.user.get(id) !== undefined;
    return [...ids].filter(exists).map(directory.user.named).sort(byName);
  }
}
