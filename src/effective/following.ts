import { entryOf, groupBy, memoize } from "../model/collections.js";
import { dimensionsAbove } from "../model/hierarchy.js";
import type { WithIt } from "../model/people.js";
import { type AccessChange, type Comparison, compareOn } from "./compare-access.js";
import type { PendingEffect } from "./effect-list.js";
import { NONE, type ValueSet } from "./value-set.js";

export type Direction = "gain" | "lose";

/** By dimension. */
type Followers = Map<number, ValueSet>;

/** People who lose the same are told apart by what goes with it, in up to this many ways. Past that it is a range. */
const MOST_COUNTS = 3;

/** The inherited values that come and go with their parents, so that a plan can say "APAC, and with it 175 stores". */
export class Following {
  readonly #comparison: Comparison;
  /** By person. Those who fare alike share one entry. */
  readonly #followers = { gain: new Map<number, Followers>(), lose: new Map<number, Followers>() };

  constructor(comparison: Comparison) {
    this.#comparison = comparison;
  }

  /** Returns those of some inherited values whose parent the same people gain or lose too. */
  note(
    effect: Direction,
    dimension: number,
    inherited: ValueSet,
    users: AccessChange["users"],
    people: readonly number[],
  ): ValueSet {
    const side = effect === "gain" ? this.#comparison.after : this.#comparison.before;
    const parent = side.parentOf(dimension);
    if (inherited === NONE || typeof parent !== "number") return NONE;
    const { gained, lost } = compareOn(this.#comparison, users, parent);
    const follows = inherited & side.childrenOf(dimension, (effect === "gain" ? gained : lost).sure);
    if (follows === NONE) return NONE;
    const followers = entryOf(this.#followers[effect], people[0] as number, () => new Map()).set(dimension, follows);
    for (const one of people) this.#followers[effect].set(one, followers);
    return follows;
  }

  /** The people of an effect, by what goes with it for them. */
  split(draft: PendingEffect, dimension: number): { people: ArrayLike<number>; withIt: WithIt[] }[] {
    const { effect, what, values, people, unlessInherited, follows } = draft;
    const leads = effect !== "keep" && !follows && (what === "all" || (what === "values" && !unlessInherited));
    if (!leads || !people.some((one) => this.#followers[effect].has(one))) return [{ people, withIt: [] }];

    const side = effect === "gain" ? this.#comparison.after : this.#comparison.before;
    const { hierarchy, directory } = side.snapshot;
    const named = side.index(dimension).setOf(values.map(({ id }) => id));
    const moved = what === "all" ? side.every(dimension) & ~named : named;
    const depth = (id: number): number => dimensionsAbove(hierarchy, id).indexOf(dimension);
    const below = side.dimensions.filter((id) => depth(id) >= 0).sort((a, b) => depth(a) - depth(b));
    const countsIn = memoize((followers: Followers | undefined) => {
      const reached = new Map([[dimension, moved]]);
      return below.map((id) => {
        const set = (followers?.get(id) ?? NONE) & side.childrenOf(id, reached.get(side.parentOf(id) ?? -1) ?? NONE);
        reached.set(id, set);
        return side.index(id).valuesIn(set).length;
      });
    });
    const counts = (one: number): number[] => countsIn(this.#followers[effect].get(one));
    const exact = groupBy(people, (one) => counts(one).join());
    const alike = exact.size <= MOST_COUNTS ? exact : groupBy(people, (one) => counts(one).map(Boolean).join());
    return Array.from(alike.values(), (some) => {
      const withIt = below.map((id, at): WithIt => {
        const all = [...new Set(some.map((one) => counts(one)[at] ?? 0))];
        return { dimension: directory.dimension.named(id), least: Math.min(...all), most: Math.max(...all) };
      });
      return { people: some, withIt: withIt.filter(({ most }) => most > 0) };
    });
  }
}
