/** The difference between two answers to who sees what, as a plan tells it: who gains, loses and keeps what. */

import { ascending, entryOf, groupBy, memoize } from "../model/collections.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { Membership } from "../model/membership.js";
import { byName, label, type Named } from "../model/named.js";
import type { DimensionEffects, Effect, KnockOn, People } from "../model/people.js";
import type { Change } from "../model/plan.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import {
  type AccessChange,
  type Comparison,
  compareOn,
  compareWithChanges,
  latestName,
  moves,
} from "./compare-access.js";
import { byWeight, type EffectKind, EffectList, namesIn, type PendingEffect } from "./effect-list.js";
import { type Direction, Following } from "./following.js";
import { keptAccess } from "./kept-access.js";
import { parentGaps } from "./parent-gaps.js";
import { NONE, setKey, UNLISTED, type ValueSet } from "./value-set.js";
import { grantedOn, grantedValues, isGrantedOn } from "./viewers.js";
import type { WhoSeesWhat } from "./who-sees-what.js";

/** The answer can be as large as people times values. With many more names than this, a plan could not be saved. */
const MOST_NAMES = 3_000_000;
/** Once a dimension has not fitted, one that reaches more people than this is not worked out in vain. */
const MANY_PEOPLE = 5000;
/** A doubt about more values than this is one about the dimension. */
const MOST_DOUBTFUL = 50;

/** What some changes mean for people, once each person's direct, group and inherited access is added up. */
export function peopleEffects(changes: readonly Change[], snapshot: Snapshot): People {
  const effective = changes.filter(({ action }) => action !== "clean");
  if (effective.length === 0) return { missing: null, dimensions: [] };
  // Some of a group's members would pass for all of them.
  const known = snapshot.members === "whole" ? snapshot : { ...snapshot, membership: new Membership([]) };
  const changed = new Set(effective.map(({ dimension }) => dimension.id));
  return new EffectCollector(compareWithChanges(known, effective), changed).people();
}

/** The difference between two snapshots, in a plan's form. */
export function effectsOf(comparison: Comparison): People {
  return new EffectCollector(comparison, new Set()).people();
}

/** People who fare alike, with their places in the order of names. */
interface Alike {
  users: AccessChange["users"];
  people: number[];
  /** Of the first, before and after. */
  outlines: [Outline, Outline];
}

/** By dimension. */
type Outline = (dimension: number) => string | null;

class EffectCollector {
  readonly #comparison: Comparison;
  /** The dimensions on which grants change. */
  readonly #changed: ReadonlySet<number>;
  readonly #names: string[];
  readonly #everyone: Alike[];
  readonly #following: Following;
  /** The dimensions on which someone may gain or lose values that cannot be named. */
  readonly #doubted = new Set<number>();
  /** By the dimension that changes. */
  readonly #knockOns = new Map<number, Map<string, Omit<KnockOn, "people"> & { people: Set<number> }>>();

  constructor(comparison: Comparison, changed: ReadonlySet<number>) {
    this.#comparison = comparison;
    this.#changed = changed;
    this.#following = new Following(comparison);
    const named = comparison.people.flat().map((id) => latestName(this.#comparison, "user", id));
    this.#names = named.sort(byName).map(label);
    const places = new Map(named.map(({ id }, at) => [id, at]));
    this.#everyone = comparison.people.map((users) => ({
      users,
      people: users.map((id) => places.get(id) as number),
      outlines: [outlineOf(comparison.before, users[0]), outlineOf(comparison.after, users[0])],
    }));
  }

  people(): People {
    const { snapshot } = this.#comparison.after;
    const all = this.#comparison.dimensions.map((id) => latestName(this.#comparison, "dimension", id)).sort(byName);
    const drafts = new Map<Named, PendingEffect[] | null>();
    let room = MOST_NAMES;
    for (const dimension of all.filter(({ id }) => hasRowsOf(snapshot, id))) {
      const isHopeless = [...drafts.values()].includes(null) && this.#reached(dimension.id) > MANY_PEOPLE;
      const own = isHopeless ? null : this.#listOn(dimension.id).drafts(room);
      drafts.set(dimension, own);
      room -= namesIn(own ?? []);
    }
    this.#noteUnread();

    const dimensions = all.flatMap((dimension): DimensionEffects | [] => {
      const effects = (drafts.get(dimension) ?? []).flatMap((draft) => this.#effects(draft, dimension.id));
      const knockOn = Array.from(this.#knockOns.get(dimension.id)?.values() ?? [], (one) => ({
        ...one,
        people: this.#namesOf([...one.people].sort(ascending)),
      }));
      return effects.length + knockOn.length > 0 ? { dimension, effects: effects.sort(byWeight), knockOn } : [];
    });
    const tooLarge = all.filter((dimension) => drafts.get(dimension) === null);
    const isPlan = this.#changed.size > 0 && snapshot.members === "whole";
    const gaps = isPlan ? parentGaps(this.#comparison, this.#doubted) : [];
    return { missing: [...whatIsMissing(snapshot, tooLarge), ...gaps].join(" ") || null, dimensions };
  }

  #reached(dimension: number): number {
    const { before, after } = this.#comparison;
    const isReached = ({ users: [user] }: Alike): boolean =>
      isGrantedOn(before.person(user), dimension) || isGrantedOn(after.person(user), dimension);
    return this.#everyone.reduce((count, alike) => count + (isReached(alike) ? alike.users.length : 0), 0);
  }

  /** Those who may have anything on a dimension, in sets that fare alike there. */
  #alikeOn(dimension: number): Alike[] {
    const sets = groupBy(this.#everyone, (alike) => {
      const [was, is] = [alike.outlines[0](dimension), alike.outlines[1](dimension)];
      return was === null || is === null ? alike : `${was} to ${is}`;
    });
    sets.delete(" to ");
    return Array.from(sets.values(), (same) => ({
      ...(same[0] as Alike),
      people: same.flatMap(({ people }) => people),
    }));
  }

  #listOn(dimension: number): EffectList {
    const list = new EffectList(this.#comparison.after.index(dimension));
    for (const alike of this.#alikeOn(dimension)) {
      const change = compareOn(this.#comparison, alike.users, dimension);
      for (const effect of ["lose", "gain"] as const) this.#addMovement(list, change, effect, alike);
      if (change.edit) list.add(kind(change.edit, "edit"), NONE, alike.people);
      const kept = this.#changed.has(dimension) ? keptAccess(this.#comparison, change) : [];
      for (const { what, values, through } of kept)
        list.add({ effect: "keep", what, unlessInherited: false, through }, values, alike.people);
    }
    return list;
  }

  #addMovement(list: EffectList, change: AccessChange, effect: Direction, { users, people }: Alike): void {
    const { dimension } = change;
    const { before, after } = this.#comparison;
    const [side, other] = effect === "gain" ? [after, before] : [before, after];
    const [more, less] = effect === "gain" ? [change.after, change.before] : [change.before, change.after];
    const movement = effect === "gain" ? change.gained : change.lost;
    if (more.all && !less.all) list.add(kind(effect, "all", less.possible !== less.sure), less.sure, people);
    if ((more.all && !less.all) || !moves(movement)) return;

    const inherited = more.all ? NONE : movement.sure & ~grantedValues(side.person(users[0]), dimension);
    const follows = this.#following.note(effect, dimension, inherited, users, people);
    list.add({ follows: true, ...kind(effect, "values") }, follows, people);
    list.add(kind(effect, "values"), movement.sure & ~follows, people);
    list.add(kind(effect, "values", true), movement.unlessInherited, people);
    if (movement.perhaps === NONE) return;
    if ((movement.perhaps & side.withoutParent(dimension)) !== NONE) this.#doubted.add(dimension);

    const doubtful = this.#few(dimension, movement.perhaps);
    const otherwise = inheritingHolders(other, users[0], dimension);
    if (inheritingHolders(side, users[0], dimension).some((key) => !otherwise.includes(key))) {
      list.add(kind(effect, "inherited", otherwise.length > 0), doubtful, people);
      return;
    }
    const { hierarchy } = after.snapshot;
    const isAbove = (id: number): boolean =>
      hierarchy.unexplained.has(dimension) || mayBeAbove(hierarchy, id, dimension);
    const causes = this.#causes(users[0], isAbove);
    for (const upper of causes.length > 0 ? causes : [dimension]) this.#knockOn(upper, dimension, doubtful, people);
  }

  /** A change may pass down to a dimension that this run did not read. */
  #noteUnread(): void {
    const { snapshot, dimensions } = this.#comparison.after;
    if (snapshot.rowsRead === null) return;
    const unread = dimensions.filter((id) => !hasRowsOf(snapshot, id));
    const hasUnreadBelow = memoize(
      (upper: number) =>
        snapshot.directory.dimension.refusal !== null || unread.some((id) => mayBeAbove(snapshot.hierarchy, upper, id)),
    );
    for (const { users, people } of this.#everyone) {
      for (const upper of this.#causes(users[0], hasUnreadBelow)) this.#knockOn(upper, null, NONE, people);
    }
  }

  /** The changing dimensions on which a person's holders come to see otherwise. */
  #causes(user: number, fits: (dimension: number) => boolean): number[] {
    const shown = (side: WhoSeesWhat, dimension: number): string =>
      grantedOn(side.person(user), dimension)
        .filter(({ scope, values }) => scope !== "specific" || values !== NONE)
        .map(({ key, scope, values }) => `${key} ${scope} ${setKey(values)}`)
        .join();
    const { before, after } = this.#comparison;
    if (!after.isActive(user) || after.person(user).exempt) return [];
    return [...this.#changed].filter((id) => fits(id) && shown(before, id) !== shown(after, id));
  }

  #knockOn(upper: number, lower: number | null, values: ValueSet, people: readonly number[]): void {
    const { index } = this.#comparison.after;
    const under = entryOf(this.#knockOns, upper, () => new Map());
    const found = entryOf(under, `${lower} ${setKey(values)}`, () => ({
      dimension: lower === null ? null : latestName(this.#comparison, "dimension", lower),
      people: new Set<number>(),
      ...(lower !== null && values !== NONE && { values: index(lower).valuesIn(values) }),
    }));
    for (const one of people) found.people.add(one);
  }

  /** The doubtful values, where the rest of their dimension is known and they are few enough to name. */
  #few(dimension: number, values: ValueSet): ValueSet {
    const { after } = this.#comparison;
    const known = after.snapshot.hierarchy.levels.get(dimension)?.source && (values & UNLISTED) === NONE;
    return known && after.index(dimension).valuesIn(values).length <= MOST_DOUBTFUL ? values : NONE;
  }

  /** One draft is several effects where its people differ in what goes with it. */
  #effects(draft: PendingEffect, dimension: number): Effect[] {
    const { effect, what, values, unlessInherited, through, follows } = draft;
    return this.#following.split(draft, dimension).map(({ people, withIt }) => ({
      effect,
      what,
      values,
      people: this.#namesOf(people),
      unlessInherited,
      through,
      ...(follows && { follows }),
      ...(withIt.length > 0 && { withIt }),
    }));
  }

  #namesOf(people: ArrayLike<number>): string[] {
    const names = new Array<string>(people.length);
    for (let at = 0; at < people.length; at++) names[at] = this.#names[people[at] as number] as string;
    return names;
  }
}

function kind(effect: Effect["effect"], what: Effect["what"], unlessInherited = false): EffectKind {
  return { effect, what, unlessInherited, through: null };
}

function inheritingHolders(side: WhoSeesWhat, user: number, dimension: number): string[] {
  const inheriting = grantedOn(side.person(user), dimension).filter(({ scope }) => scope === "inherited");
  return inheriting.map(({ key }) => key);
}

/**
 * All that decides a person's access to one dimension, so that many who differ elsewhere are compared once. It is empty
 * for those who have nothing there, and null where other dimensions decide it too.
 */
function outlineOf(side: WhoSeesWhat, user: number): Outline {
  if (!side.isActive(user)) return () => "";
  const { hierarchy, answers, directory } = side.snapshot;
  const [viewer, type] = [side.person(user), directory.user.get(user)?.type];
  if (viewer.exempt || answers.has(user)) return () => null;
  return (dimension) => {
    let outline = "";
    for (const { key, scope, edit } of grantedOn(viewer, dimension)) {
      if (scope === "inherited") return null;
      outline += edit ? `${key} ${type}` : key;
    }
    return hierarchy.unexplained.has(dimension) ? null : outline;
  };
}

function whatIsMissing({ directory, members }: Snapshot, tooLarge: Named[]): string[] {
  const gaps = [
    members !== "whole" &&
      "The portal does not list who is in which group, so group members are left out, and a group may cover what a user seems to gain or lose.",
    directory.user.refusal !== null &&
      "The portal does not list its users, so Admins, Regular users and disabled users are not told apart from the rest.",
    members === "whole" &&
      directory.group.refusal !== null &&
      "The portal does not list its groups, so members of All Access groups are not told apart from the rest.",
    tooLarge.length > 0 &&
      `Too many people change to list on ${firstFew(tooLarge, 5, label)}: plan fewer dimensions or changes at once.`,
  ];
  return gaps.filter((gap) => gap !== false);
}
