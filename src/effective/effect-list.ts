import { entryOf, memoize } from "../model/collections.js";
import { byName, compareText, type Named } from "../model/named.js";
import type { Effect } from "../model/people.js";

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
  seats: number[];
  values: number[];
}

const NO_EXCEPTIONS: readonly number[] = [];
const EFFECTS: Effect["effect"][] = ["lose", "keep", "gain"];
const SHARES: Effect["what"][] = ["all", "inherited", "values", "edit"];

/** The effects on one dimension, merged as they come in. Seats must come in order. */
export class EffectList {
  /** By seat: 1 for whoever gains or loses sight of something. */
  readonly moved: Uint8Array;
  readonly #names: readonly string[];
  readonly #drafts = new Map<string, Draft[]>();
  readonly #ids = new Map<string, number>();
  readonly #idOf = memoize((values: readonly number[]) => entryOf(this.#ids, values.join(), () => this.#ids.size));

  constructor(names: readonly string[]) {
    this.#names = names;
    this.moved = new Uint8Array(names.length);
  }

  /** How many seats there are. */
  get size(): number {
    return this.#names.length;
  }

  /** Values that befall the same people in the same way become one effect. */
  addValues(how: Outcome, values: readonly number[], seats: number[]): void {
    if (seats.length === 0) return;
    let hash = 0;
    for (const seat of seats) hash = (Math.imul(hash, 31) + seat + 1) | 0;
    this.#noteMoved(how, "values", seats);
    const alike = entryOf(this.#drafts, keyOf(how, "values", hash), () => []);
    const same = alike.find(
      (draft) => draft.seats.length === seats.length && draft.seats.every((seat, at) => seat === seats[at]),
    );
    if (same) for (const value of values) same.values.push(value);
    else alike.push({ ...how, what: "values", seats, values: [...values] });
  }

  /** People whom the same thing befalls become one effect. */
  addPerson(how: Outcome, what: Exclude<Effect["what"], "values">, seat: number, except = NO_EXCEPTIONS): void {
    const make = (): Draft[] => [{ ...how, what, seats: [], values: [...except] }];
    entryOf(this.#drafts, keyOf(how, what, this.#idOf(except)), make)[0]?.seats.push(seat);
    this.#noteMoved(how, what, [seat]);
  }

  /** Losses first, and of those the widest. */
  finish(valueName: (id: number) => Named): Effect[] {
    const effects = [...this.#drafts.values()].flat().map(
      ({ effect, what, values, seats, unlessInherited, through }): Effect => ({
        effect,
        what,
        values: values.map(valueName).sort(byName),
        people: seats.map((seat) => this.#names[seat] as string),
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

  #noteMoved({ effect }: Outcome, what: Effect["what"], seats: readonly number[]): void {
    if (effect !== "keep" && what !== "edit") for (const seat of seats) this.moved[seat] = 1;
  }
}

function keyOf({ effect, unlessInherited, through }: Outcome, what: string, rest: number): string {
  return `${effect} ${what} ${unlessInherited} ${rest} ${through}`;
}
