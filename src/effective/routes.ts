import { entryOf, memoize } from "../model/collections.js";
import type { DesiredState } from "../model/desired-state.js";
import { isHolderGone } from "../model/directory.js";
import { byHolder, type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import { byName, type Named } from "../model/named.js";
import type { Chain, Route } from "../model/route.js";
import type { Snapshot } from "../model/snapshot.js";
import { type HolderAccess, holderAccessOn } from "./holder-access.js";
import { NONE, type ValueSet } from "./value-set.js";
import { type Granted, grantedOn, isGrantedOn, type Viewer } from "./viewers.js";
import { NOTHING_VISIBLE, type VisibleValues, WhoSeesWhat } from "./who-sees-what.js";

const UNGRANTED = { what: "all", group: null, status: null, complete: true } as const;

/** Tells by which routes people and groups see what they see, and which grants stand behind those. */
export class Routes {
  readonly access: WhoSeesWhat;
  readonly #holderOn: (dimension: number) => (key: HolderKey) => HolderAccess | null;
  readonly #snapshot: Snapshot;

  constructor(snapshot: Snapshot, desired: DesiredState | null, access = new WhoSeesWhat(snapshot)) {
    this.#snapshot = snapshot;
    this.access = access;
    this.#holderOn = memoize((dimension: number) => holderAccessOn(snapshot, desired, dimension));
  }

  /** The holders on a dimension, groups first. */
  readonly holdersOn = memoize((dimension: number): Map<HolderKey, HolderAccess> => {
    const all = [...holdingsOn(this.#snapshot.live, dimension).keys()].flatMap(
      (key) => this.#holderOn(dimension)(key) ?? [],
    );
    return new Map(all.sort((a, b) => byHolder(a.holder, b.holder)).map((held) => [holderKey(held.holder), held]));
  });

  readonly groupsOf = memoize((user: number): Named[] => {
    const { membership, directory } = this.#snapshot;
    const ids = [...membership.groupsOf(user)].filter((id) => !isHolderGone(directory, { kind: "group", id }));
    return ids.map(directory.group.named).sort(byName);
  });

  /** Everyone who has a route to any of some dimensions, by name. */
  people(dimensions: readonly { id: number }[] = this.access.dimensions.map((id) => ({ id }))): Named[] {
    const reaches = (user: number): boolean => {
      const viewer = this.access.person(user);
      return viewer.exempt || dimensions.some(({ id }) => isGrantedOn(viewer, id) || this.access.answer(user, id));
    };
    return this.access.people().filter(reaches).map(this.#snapshot.directory.user.named).sort(byName);
  }

  /** The holders on a dimension whose grants reach a person, the person first. */
  holdersFor(user: number, dimension: number): HolderAccess[] {
    const held = grantedOn(this.access.person(user), dimension).flatMap(
      ({ holder }) => this.#holderOn(dimension)(holderKey(holder)) ?? [],
    );
    return held.sort(
      ({ holder: a }, { holder: b }) => Number(b.kind === "user") - Number(a.kind === "user") || byName(a, b),
    );
  }

  /** The routes by which a person sees everything, whatever is granted. */
  exemptions(user: number): Route[] {
    if (!this.access.person(user).exempt) return [];
    const routes = this.groupsOf(user).flatMap(({ id }) => this.#allAccess(id));
    const admin = this.#snapshot.directory.user.get(user)?.type === "admin";
    return admin ? [{ via: "admin", ...UNGRANTED, values: [], origins: [] }, ...routes] : routes;
  }

  of(user: number, dimension: number): Route[] {
    const { access } = this;
    const viewer = access.person(user);
    const answer = access.answer(user, dimension);
    const mayEdit = this.#snapshot.directory.user.get(user)?.type !== "regular";
    const brought = new Map(
      grantedOn(viewer, dimension).map((one) => [holderKey(one.holder), this.#brings(one, viewer)] as const),
    );
    const [sure, possible] = (["sure", "possible"] as const).map((item) =>
      [...brought.values()].reduce((set, visible) => set | visible[item], NONE),
    ) as [ValueSet, ValueSet];
    const seesAll = viewer.exempt || [...brought.values()].some(({ all }) => all);

    const routes = this.exemptions(user);
    for (const held of this.holdersFor(user, dimension)) {
      const visible = brought.get(holderKey(held.holder)) ?? NOTHING_VISIBLE;
      // The portal does not say which route brings what, so all that is in doubt goes to each route that may bring it.
      const told = answer === undefined || seesAll ? null : answer & (visible.sure | (visible.possible & ~sure));
      const inherited = { values: told ?? visible.sure, complete: told !== null || visible.sure === visible.possible };
      routes.push(...this.#through(held, dimension, inherited).filter(({ what }) => what !== "edit" || mayEdit));
    }
    const rest = answer === undefined || seesAll ? NONE : answer & ~possible;
    if (rest === NONE) return routes;
    const values = access.index(dimension).valuesIn(rest);
    return [...routes, { via: "unknown", ...UNGRANTED, what: "values", values, origins: [] }];
  }

  /** What a group gives each of its members. Where groups inherit from their members' grants, some get more. */
  ofGroup(group: number, dimension: number): Route[] {
    const held = this.#holderOn(dimension)(holderKey({ kind: "group", id: group }));
    const viewer = this.access.group(group);
    const [granted] = grantedOn(viewer, dimension);
    if (!held || !granted) return this.#allAccess(group);
    const { sure, possible } = this.access.gives(granted, viewer, "own");
    const complete = sure === possible && this.#snapshot.hierarchy.groupsInherit !== "member";
    return [...this.#allAccess(group), ...this.#through(held, dimension, { values: sure, complete })];
  }

  /** A person's routes to some values, cut to those. One that only may bring them is kept if none is sure to. */
  to(user: number, dimension: number, values: ValueSet): Route[] {
    if ((this.access.sees(user, dimension).possible & values) === NONE) return [];
    const certain = this.of(user, dimension).flatMap((route) => this.#cut(route, dimension, values) ?? []);
    return certain.length > 0 ? certain : this.possiblyTo(user, dimension, values);
  }

  /** The inherited routes that may bring some values. The portal's answer cannot tell for someone who sees them all. */
  possiblyTo(user: number, dimension: number, values: ValueSet): Route[] {
    const viewer = this.access.person(user);
    const possible = grantedOn(viewer, dimension).filter(
      (one) => (this.#brings(one, viewer).possible & values) !== NONE,
    );
    const groups = new Set(possible.map(({ holder }) => (holder.kind === "group" ? holder.id : undefined)));
    return this.of(user, dimension)
      .filter((route) => !route.complete && groups.has(route.group?.id) && !this.#cut(route, dimension, values))
      .map((route) => ({ ...route, values: [] }));
  }

  /** The same route, with the chains behind what it inherits. `whose` is the person or the group that has it. */
  withChains(route: Route, whose: HolderId, dimension: number): Route {
    const parent = this.access.parentOf(dimension);
    if (route.what !== "inherited" || typeof parent !== "number") return route;
    const alone = route.group && this.#snapshot.hierarchy.groupsInherit !== "member";
    const source: HolderId = route.group && alone ? { kind: "group", id: route.group.id } : whose;
    const parents = this.#snapshot.hierarchy.levels.get(dimension)?.parents;
    const [here, above] = [this.access.index(dimension), this.access.index(parent)];
    const own = this.#setOf(route.values, dimension);
    const wanted = entryOf(this.#parentSets, route.values, () =>
      above.setOf(route.values.flatMap(({ id }) => parents?.get(id) ?? [])),
    );
    const below = (values: Named[], further: Chain["under"], from: Chain["from"]): Chain => ({
      values: here.valuesIn(own & this.access.childrenOf(dimension, this.#setOf(values, parent))),
      under: [{ dimension: this.#snapshot.directory.dimension.named(parent), values }, ...further],
      from,
    });
    const upper = source.kind === "group" ? this.ofGroup(source.id, parent) : this.of(source.id, parent);
    const chains = upper.flatMap((one): Chain[] => {
      const cut = wanted === NONE ? null : this.#cut(one, parent, wanted);
      if (!cut) return [];
      const { values, complete: _, chains: higher, ...from } = this.withChains(cut, source, parent);
      if (higher) return higher.map((chain) => below(chain.values, chain.under, chain.from));
      return [below(from.what === "all" ? above.valuesIn(wanted) : values, [], from)];
    });
    return chains.length > 0 ? { ...route, chains } : route;
  }

  readonly #sets = new Map<readonly Named[], ValueSet>();
  readonly #parentSets = new Map<readonly Named[], ValueSet>();

  #setOf(values: readonly Named[], dimension: number): ValueSet {
    return entryOf(this.#sets, values, () => this.access.index(dimension).setOf(values.map(({ id }) => id)));
  }

  #cut(route: Route, dimension: number, wanted: ValueSet): Route | null {
    if (route.what === "all") return route;
    const shared = this.#setOf(route.values, dimension) & wanted;
    return shared === NONE ? null : { ...route, values: this.access.index(dimension).valuesIn(shared), complete: true };
  }

  #brings(granted: Granted, viewer: Viewer): VisibleValues {
    return this.access.either((reading) => this.access.gives(granted, viewer, reading));
  }

  #through(held: HolderAccess, dimension: number, inherited: { values: ValueSet; complete: boolean }): Route[] {
    const { kind, ...named } = held.holder;
    const [via, group] = kind === "user" ? (["direct", null] as const) : (["group", named] as const);
    return held.items.map((item) => {
      if (item.what !== "inherited") return { via, group, ...item, complete: true };
      const values = this.access.index(dimension).valuesIn(inherited.values);
      return { via, group, ...item, values, complete: inherited.complete };
    });
  }

  #allAccess(id: number): Route[] {
    const { group } = this.#snapshot.directory;
    if (!group.get(id)?.allAccess) return [];
    return [{ via: "all-access", ...UNGRANTED, group: group.named(id), values: [], origins: [] }];
  }
}
