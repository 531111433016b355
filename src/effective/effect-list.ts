import { entryOf } from "../model/collections.js";
import { byName, compareText, type Named } from "../model/named.js";
import type { Effect } from "../model/people.js";
import type { Person } from "./roster.js";

/** An effect without its people and values. */
export type Outcome = Pick<Effect, "effect" | "unlessInherited" | "through">;

export function outcome(effect: "gain" | "lose", unlessInherited = false): Outcome {
  return { effect, unlessInherited, through: null };
}

export function kept(through: string): Outcome {
  return { effect: "keep", unlessInherited: false, through };
}

interface Draft extends Outcome {
  what: Effect["what"];
  people: Person[];
  values: number[];
}

const EFFECTS: Effect["effect"][] = ["lose", "keep", "gain"];
const SHARES: Effect["what"][] = ["all", "inherited", "values", "edit"];

/** The effects on one dimension, merged as they come in. People must come in alphabetical order. */
export class EffectList {
  readonly #drafts = new Map<string, Draft[]>();

  /** Values that befall the same people in the same way become one effect. */
  addValue(how: Outcome, value: number, people: Person[]): void {
    if (people.length === 0) return;
    let hash = 0;
    for (const { seat } of people) hash = (Math.imul(hash, 31) + seat + 1) | 0;
    const alike = entryOf(this.#drafts, keyOf(how, "values", hash), () => []);
    const same = alike.find(
      (draft) => draft.people.length === people.length && draft.people.every((person, at) => person === people[at]),
    );
    if (same) same.values.push(value);
    else alike.push({ ...how, what: "values", people, values: [value] });
  }

  /** People whom the same thing befalls become one effect. */
  addPerson(how: Outcome, what: Exclude<Effect["what"], "values">, person: Person, except: number[] = []): void {
    const make = (): Draft[] => [{ ...how, what, people: [], values: except }];
    entryOf(this.#drafts, keyOf(how, what, except.join()), make)[0]?.people.push(person);
  }

  /** Losses first, and of those the widest. */
  finish(valueName: (id: number) => Named): Effect[] {
    const effects = [...this.#drafts.values()].flat().map(
      ({ effect, what, values, people, unlessInherited, through }): Effect => ({
        effect,
        what,
        values: values.map(valueName).sort(byName),
        people: people.map((person) => person.name),
        unlessInherited,
        through,
      }),
    );
    return effects.sort(
      (a, b) =>
        EFFECTS.indexOf(a.effect) - EFFECTS.indexOf(b.effect) ||
        SHARES.indexOf(a.what) - SHARES.indexOf(b.what) ||
        b.people.length - a.people.length ||
        compareText(a.people[0] ?? "", b.people[0] ?? "") ||
        compareText(a.values[0]?.name ?? "", b.values[0]?.name ?? ""),
    );
  }
}

function keyOf({ effect, unlessInherited, through }: Outcome, what: string, rest: string | number): string {
  return `${effect} ${what} ${unlessInherited} ${rest} ${through}`;
}
