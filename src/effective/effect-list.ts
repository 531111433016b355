import { entryOf } from "../model/collections.js";
import { byName, compareNames, type Named } from "../model/named.js";
import type { Effect } from "../model/people.js";
import { NONE, setKey, type ValueIndex, type ValueSet } from "./value-set.js";

/** An effect without its people and values. */
export type EffectKind = Pick<Effect, "effect" | "what" | "unlessInherited" | "through" | "follows">;

/** An effect whose people are still their places in the order of names. There can be millions of those. */
export interface PendingEffect extends EffectKind {
  values: Named[];
  people: Uint32Array;
}

type SameSet = { values: Named[]; people: number[] };

/** Up to this many names, a value is in one effect of its kind. Past it, a person is, if that is shorter. */
const MOST_BY_VALUE = 100_000;

/** An effect itself takes as much memory as this many names. */
const NAMES_IN_AN_EFFECT = 50;

/** The effects on one dimension, merged as they come in. */
export class EffectList {
  readonly #index: ValueIndex;
  readonly #kinds = new Map<string, { kind: EffectKind; sets: Map<string, SameSet> }>();

  constructor(index: ValueIndex) {
    this.#index = index;
  }

  add(kind: EffectKind, values: ValueSet, people: readonly number[]): void {
    if (kind.what === "values" && values === NONE) return;
    const key = `${kind.effect} ${kind.what} ${kind.unlessInherited} ${kind.follows} ${kind.through}`;
    const { sets } = entryOf(this.#kinds, key, () => ({ kind, sets: new Map() }));
    const same = entryOf(sets, setKey(values), () => ({ values: this.#index.listOf(values), people: [] }));
    for (const person of people) same.people.push(person);
  }

  /** Null where that would take more names than there is `room` for. */
  drafts(room: number): PendingEffect[] | null {
    const drafts: PendingEffect[] = [];
    let left = room;
    for (const { kind, sets } of this.#kinds.values()) {
      const asTheyAre = [...sets.values()].filter(({ values }) => kind.what !== "values" || values.length > 0);
      const most = Math.min(left, Math.max(MOST_BY_VALUE, namesIn(asTheyAre)));
      const merged = kind.what === "values" && byValue(asTheyAre, most);
      left -= namesIn(merged || asTheyAre);
      if (left < 0) return null;
      const lists = merged || asTheyAre.map(({ values, people }) => ({ values, people: Uint32Array.from(people) }));
      for (const { values, people } of lists) drafts.push({ values, people: people.sort(), ...kind });
    }
    return drafts;
  }
}

export function namesIn(effects: readonly { values: unknown[]; people: ArrayLike<unknown> }[]): number {
  return effects.reduce((sum, { values, people }) => sum + NAMES_IN_AN_EFFECT + values.length + people.length, 0);
}

/** Values that befall the same people become one effect. Null where that takes more than `most` names. */
function byValue(sets: readonly SameSet[], most: number): Pick<PendingEffect, "values" | "people">[] | null {
  if (sets.length <= 1) return null;
  // Each set splits every class of values into those in it and the rest. A class remembers the sets that it is in.
  type ValueClass = { set: SameSet; earlier: ValueClass | undefined; size: number };
  const classes = new Map<Named, ValueClass>();
  for (const set of sets) {
    const split = new Map<ValueClass | undefined, ValueClass>();
    for (const value of set.values) {
      const earlier = classes.get(value);
      classes.set(
        value,
        entryOf(split, earlier, () => ({ set, earlier, size: set.people.length + (earlier?.size ?? 0) })),
      );
    }
  }
  const members = new Map<ValueClass, Named[]>();
  for (const [value, last] of classes) entryOf(members, last, () => []).push(value);
  if ([...members.keys()].reduce((sum, { size }) => sum + NAMES_IN_AN_EFFECT + size, classes.size) > most) return null;
  return Array.from(members, ([last, values]) => {
    const people = new Uint32Array(last.size);
    for (let at: ValueClass | undefined = last; at; at = at.earlier) people.set(at.set.people, at.earlier?.size ?? 0);
    return { values: values.sort(byName), people };
  });
}

const EFFECTS: Effect["effect"][] = ["lose", "keep", "gain"];
const WHATS: Effect["what"][] = ["all", "inherited", "values", "edit"];

/** Losses first, and of those the widest. */
export function byWeight(a: Effect, b: Effect): number {
  return (
    EFFECTS.indexOf(a.effect) - EFFECTS.indexOf(b.effect) ||
    WHATS.indexOf(a.what) - WHATS.indexOf(b.what) ||
    b.people.length - a.people.length ||
    compareNames(a.people[0] ?? "", b.people[0] ?? "") ||
    compareNames(a.values[0]?.name ?? "", b.values[0]?.name ?? "")
  );
}
