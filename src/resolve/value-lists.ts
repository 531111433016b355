/**
 * Lists of values: names, `match` and `under`, less `except`. A list that gives must never stand for too much, and one
 * that restricts never for too little, so whatever cannot be told is refused, or else kept where it is and not given.
 */

import type { Subject } from "../manifest/lock.js";
import type { Reference, ValueList, ValuePattern } from "../manifest/manifest.js";
import { NO_VALUES } from "../model/access.js";
import type { Code } from "../model/codes.js";
import { entryOf, memoize } from "../model/collections.js";
import { dimensionsAbove, valuesAbove } from "../model/hierarchy.js";
import { label, type Named } from "../model/named.js";
import { didYouMean } from "../model/nearest.js";
import type { Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import type { Snapshot } from "../model/snapshot.js";
import { quoted } from "../model/words.js";
import { type Effect, written } from "./lock-messages.js";
import { spelling } from "./match-messages.js";
import type { NameStates } from "./name-states.js";
import type { Doubt, GrantedList, GrantValues, Meaning, ValueDoubts } from "./names.js";
import { lockedPattern, Patterns } from "./patterns.js";
import { explainSplit } from "./split-cells.js";

/** The part of a snapshot that names are resolved against. */
export type Known = Pick<Snapshot, "portal" | "directory" | "live" | "hierarchy">;

/** Resolves the single names in a list, and reports those that it cannot. */
export interface ValueNames {
  readonly states: NameStates;
  meaning(effect: Effect, subject: Subject, reference: Reference, dimension?: Named): Meaning;
  refuse(code: Code, place: Place, message: string, hint: string | (() => string)): void;
}

/** What one name or pattern stands for. */
interface Item {
  values: readonly number[];
  /** Those that it stands for by the portal's present names, against the lock. */
  newcomers?: readonly number[];
  doubt?: Doubt | undefined;
  gone?: [id: number, name: string];
  pattern?: ValuePattern;
  unplaced?: ReadonlySet<number>;
}

const NOTHING: GrantValues = { values: NO_VALUES };

export class ValueLists {
  readonly #names: ValueNames;
  readonly #known: Known;
  readonly #placedByLock: ReadonlyMap<number, ReadonlyMap<number, Doubt>>;
  readonly #problems: Problems;
  readonly #patterns: Patterns;
  /** The uses of an anchor share their list, and so its result. */
  readonly #plain = memoize((_: number) => new WeakMap<ValueList["values"], GrantValues>());

  /** So do the rows of a table that give the same value. */
  readonly #single = memoize((id: number): GrantValues => ({ values: new Set([id]) }));

  constructor(
    names: ValueNames,
    known: Known,
    placedByLock: ReadonlyMap<number, ReadonlyMap<number, Doubt>>,
    problems: Problems,
  ) {
    this.#names = names;
    this.#known = known;
    this.#placedByLock = placedByLock;
    this.#problems = problems;
    this.#patterns = new Patterns(known);
  }

  granted(dimension: Named, grant: GrantedList): GrantValues {
    const { values, patterns, except } = grant;
    if (patterns.length + except.values.length + except.patterns.length > 0) return this.#granted(dimension, grant);
    if (values.length === 0) return NOTHING;
    const known = this.#plain(dimension.id);
    const result = known.get(values) ?? this.#granted(dimension, grant);
    if (values.length > 1) known.set(values, result);
    return result;
  }

  restricted(dimension: Named, list: ValueList): ReadonlySet<number> | null {
    const items = this.#items("restricts", dimension, list);
    if (items.some(({ doubt }) => doubt?.cause === "skipped")) return null;
    return covered(items);
  }

  #granted(dimension: Named, grant: GrantedList): GrantValues {
    const items = this.#items("gives", dimension, grant);
    const excepted = this.#items("restricts", dimension, grant.except);
    if (excepted.length === 0 && items.every(({ doubt, gone, pattern }) => !doubt && !gone && !pattern)) {
      const values = new Set<number>();
      for (const item of items) for (const id of item.values) values.add(id);
      const [first] = values;
      return values.size === 1 && first !== undefined ? this.#single(first) : { values };
    }
    const out = covered(excepted);
    const [values, sure, patterns] = [new Set<number>(), new Set<number>(), new Map<number, string>()];
    const doubts: ValueDoubts = { keepOnly: new Map(), unplaced: new Map(), names: [], gone: new Map() };
    for (const item of items) {
      const text = item.pattern && patternText(item.pattern);
      for (const id of item.values.filter((each) => !out.has(each))) {
        if (text && !values.has(id)) patterns.set(id, text);
        values.add(id);
        const doubt = item.doubt ?? this.#lockPlaces(dimension, id, item);
        if (doubt) doubts.keepOnly.set(id, doubt);
        else sure.add(id);
      }
      // Whoever holds the value that has the name now keeps it, as they would without a lock.
      for (const id of item.newcomers ?? []) if (item.doubt && !out.has(id)) doubts.unplaced.set(id, item.doubt);
      const unknown = item.pattern && unknownParent(item.pattern);
      for (const id of item.unplaced ?? []) if (unknown && !out.has(id)) doubts.unplaced.set(id, unknown);
      if (item.gone) doubts.gone.set(...item.gone);
    }
    for (const id of sure) doubts.keepOnly.delete(id);
    for (const item of excepted) this.#mayExcept(dimension, item, values, doubts.keepOnly);
    doubts.names = [...items, ...excepted].flatMap(({ doubt }) => doubt ?? []);
    const isPlain =
      values.size > 0 && doubts.names.length + doubts.keepOnly.size + doubts.unplaced.size + doubts.gone.size === 0;
    return { values, ...(patterns.size > 0 && { patterns }), ...(!isPlain && { doubts }) };
  }

  /** A value that an `except` may cover is not given, and not taken either. */
  #mayExcept(dimension: Named, item: Item, values: ReadonlySet<number>, keepOnly: Map<number, Doubt>): void {
    const skipped = item.doubt?.cause === "skipped" ? item.doubt : undefined;
    if (!skipped && item.pattern?.kind !== "under") return;
    const unknown = item.pattern && unknownParent(item.pattern);
    for (const id of values) {
      const doubt = skipped ?? (item.unplaced?.has(id) ? unknown : this.#lockPlaces(dimension, id, item));
      if (doubt) entryOf(keepOnly, id, () => doubt);
    }
  }

  /** The rename that puts a value's place in the hierarchy on the lock's word. */
  #lockPlaces(dimension: Named, value: number, { pattern }: Item): Doubt | undefined {
    if (pattern?.kind !== "under" || this.#placedByLock.size === 0) return undefined;
    const start = { dimension: dimension.id, value };
    const path = [start, ...valuesAbove(this.#known.hierarchy, start)];
    return path.map((step) => this.#placedByLock.get(step.dimension)?.get(step.value)).find(Boolean);
  }

  #items(effect: Effect, dimension: Named, { values, patterns }: ValueList): Item[] {
    const named = values.map((reference): Item => {
      const cut = reference.part && explainSplit(reference, this.#names.states.catalog("value", dimension.id));
      if (cut) {
        const { place, text, message, hint } = cut;
        this.#names.refuse("ambiguous-name", place, message, hint);
        const reason = `${quoted(text)} could be one value or several`;
        return { values: [], doubt: { cause: "skipped", name: text, reason, place } };
      }
      const { named, doubt, newcomers, gone } = this.#names.meaning(effect, "value", reference, dimension);
      const item: Item = { values: named ? [named.id] : [], doubt };
      if (newcomers) item.newcomers = newcomers.map(({ id }) => id);
      if (gone !== undefined) item.gone = [gone, written(reference)];
      return item;
    });
    return patterns.length === 0 ? named : [...named, ...patterns.map((each) => this.#expand(effect, dimension, each))];
  }

  #expand(effect: Effect, dimension: Named, pattern: ValuePattern): Item {
    const { states } = this.#names;
    const catalog = states.catalog("value", dimension.id);
    if (!states.isWhole("value", catalog)) {
      const message = `This account may not be shown every value of ${label(dimension)}, so the pattern cannot be matched`;
      const hint = "Sign in as an Admin, with an application that may manage users if one is used. Or list the values.";
      this.#names.refuse("lookup-refused", pattern.place, message, hint);
      return unmatched(pattern);
    }
    if (pattern.kind === "under") return this.#under(effect, dimension, pattern);
    const item = { pattern, values: this.#patterns.matching(dimension.id, pattern.text) };
    return this.#unlessEmpty(effect, dimension, item, [pattern.text]);
  }

  #under(effect: Effect, dimension: Named, pattern: Extract<ValuePattern, { kind: "under" }>): Item {
    const upper = this.#dimensionOf(dimension, pattern);
    if (!upper) return unmatched(pattern);
    const { named, doubt, newcomers = [], gone } = this.#names.meaning(effect, "value", pattern.ancestor, upper);
    if (doubt?.cause === "skipped") return { pattern, values: [], doubt };
    // The values that lay under one that is gone may still be there, with no parent.
    const unplaced = this.#patterns.unplaced(dimension.id, upper.id);
    if (!named) return { pattern, values: [], unplaced };
    const under = ({ id }: Named): readonly number[] =>
      this.#patterns.under(dimension.id, { dimension: upper.id, value: id });
    const item = { pattern, values: under(named), newcomers: newcomers.flatMap(under), doubt, unplaced };
    return this.#unlessEmpty(effect, dimension, item, [named.id, gone ?? named.id]);
  }

  /** The dimension of the value that an `under` names, if the way up to it is known. */
  #dimensionOf(dimension: Named, { ancestor, place }: Extract<ValuePattern, { kind: "under" }>): Named | null {
    const { hierarchy, directory } = this.#known;
    const above = dimensionsAbove(hierarchy, dimension.id);
    const found = this.#names.states.ancestors(hierarchy, dimension.id, ancestor).map((each) => each.dimension);
    const names = (ids: number[], joint: string): string =>
      ids.map((id) => label(directory.dimension.named(id))).join(joint);
    const [upper = above[0]] = found;
    const way = [dimension.id, ...above.slice(0, above.indexOf(upper ?? Number.NaN))];
    const untold = way.find((id) => !hierarchy.levels.get(id)?.source);
    if (upper === undefined || untold !== undefined) {
      const message = `The parents of the values of ${names([untold ?? dimension.id], "")} are unknown, so "under" cannot be matched`;
      const hint = 'Declare them under "hierarchy", as the portal has them. Or list the values.';
      this.#names.refuse("unknown-hierarchy", place, message, hint);
    } else if (found.length > 1) {
      const message = `${names(found, " and ")} each have a value ${spelling(ancestor)}`;
      this.#names.refuse("ambiguous-name", ancestor, message, "Write the one that is meant by its id or its key.");
    } else if (found.length === 0) {
      const values = (): string[] => above.flatMap((id) => Array.from(directory.values(id).all(), ({ name }) => name));
      const hint = (): string => didYouMean(written(ancestor), values()) ?? "Name a value of a dimension above.";
      this.#names.refuse("unknown-value", ancestor, `${names(above, " or ")} has no value ${spelling(ancestor)}`, hint);
    } else return directory.dimension.named(upper);
    return null;
  }

  /** A pattern that matches nothing is most likely a typo. Only the lock can show that its values have gone. */
  #unlessEmpty(
    effect: Effect,
    dimension: Named,
    item: Item & { pattern: ValuePattern },
    keys: (string | number)[],
  ): Item {
    if (item.values.length > 0) return item;
    const { pattern } = item;
    const message = `No value of ${label(dimension)} fits ${patternText(pattern)}`;
    if (keys.some((key) => this.#names.states.hasMatched(lockedPattern(dimension.id, key)))) {
      const hint = "It once did, so the run goes on. Take it out if no such value will come back.";
      this.#problems.warn("empty-pattern", pattern.place, message, hint);
      return item;
    }
    const harm = effect === "gives" ? "take away what it should give" : "let through what it should stop";
    const syntax = pattern.kind === "match" ? ' A "*" is any text, and the pattern must fit the whole name.' : "";
    this.#names.refuse(
      "empty-pattern",
      pattern.place,
      message,
      `Correct it, or take it out: it would ${harm}.${syntax}`,
    );
    return unmatched(pattern);
  }
}

function covered(items: readonly Item[]): Set<number> {
  return new Set(items.flatMap(({ values, newcomers = [] }) => [...values, ...newcomers]));
}

function patternText(pattern: ValuePattern): string {
  return pattern.kind === "match" ? `match: ${quoted(pattern.text)}` : `under: ${spelling(pattern.ancestor)}`;
}

function unmatched(pattern: ValuePattern): Item {
  const name = patternText(pattern);
  const reason = `the pattern ${name} cannot be matched`;
  const fix = `Fix the error in ${pattern.place.source.file}, which dimsync plan shows.`;
  return { pattern, values: [], doubt: { cause: "skipped", name, reason, fix, place: pattern.place } };
}

function unknownParent(pattern: ValuePattern): Doubt {
  const name = patternText(pattern);
  return {
    cause: "unknown-parent",
    name,
    reason: `${name} may cover values whose parent is unknown`,
    place: pattern.place,
  };
}
