import { entryOf, memoize } from "../model/collections.js";
import { listsEveryValue } from "../model/directory.js";
import { holdingsOn } from "../model/live-state.js";
import { byName, type Named } from "../model/named.js";
import type { Snapshot } from "../model/snapshot.js";

/** Values of one dimension, a bit each: `a | b` is both, `a & b` what they share, and `a & ~b` what only `a` has. */
export type ValueSet = bigint;

export const NONE: ValueSet = 0n;
/** Stands for the values that the portal may have left out of its list. */
export const UNLISTED: ValueSet = 1n;

/** Each `|` copies the whole set, so one of more values than this is put together as bytes. */
const FEW = 8;

/** A `Map` tells long bigints apart slowly, so sets are filed under this. */
export function setKey(set: ValueSet): string {
  return set.toString(32);
}

/** Gives each value of one dimension its bit, in the order of their names. */
export class ValueIndex {
  readonly #values: readonly Named[];
  readonly #bits: ReadonlyMap<number, number>;
  readonly #lists = new Map<string, Named[]>();

  constructor(values: Iterable<Named>) {
    this.#values = [...values].sort(byName);
    this.#bits = new Map(this.#values.map(({ id }, at) => [id, at + 1]));
  }

  /** An id that is not in the index is passed over. */
  setOf(ids: Iterable<number>): ValueSet {
    if (Array.isArray(ids) && ids.length <= FEW) {
      return ids.reduce(
        (set: ValueSet, id) => (this.#bits.has(id) ? set | (1n << BigInt(this.#bits.get(id) ?? 0)) : set),
        NONE,
      );
    }
    const bytes = Buffer.alloc((this.#values.length >> 3) + 1);
    for (const id of ids) {
      const bit = this.#bits.get(id);
      if (bit === undefined) continue;
      const at = bytes.length - 1 - (bit >> 3);
      bytes[at] = (bytes[at] ?? 0) | (1 << (bit & 7));
    }
    return BigInt(`0x${bytes.toString("hex")}`);
  }

  /** In the order of their names. The same set gives the same array, which must not be changed. */
  valuesIn(set: ValueSet): Named[] {
    return entryOf(this.#lists, setKey(set), () => this.listOf(set));
  }

  /** The same in a new array, for a set that is not met again. */
  listOf(set: ValueSet): Named[] {
    const bits = set.toString(2);
    const values: Named[] = [];
    for (let at = bits.indexOf("1"); at >= 0 && at < bits.length - 1; at = bits.indexOf("1", at + 1)) {
      values.push(this.#values[bits.length - 2 - at] as Named);
    }
    return values.reverse();
  }
}

/** An index for each dimension, of every value that some snapshots mention. The last to list a value names it. */
export function valueIndexes(...snapshots: Snapshot[]): (dimension: number) => ValueIndex {
  return memoize((dimension: number) => {
    const values = new Map<number, Named>();
    for (const snapshot of snapshots) {
      const catalog = snapshot.directory.values(dimension);
      for (const id of valuesOf(snapshot, dimension)) {
        if (catalog.get(id) || !values.has(id)) values.set(id, catalog.named(id));
      }
    }
    return new ValueIndex(values.values());
  });
}

/** The values that exist. A row can outlive its value, so it proves one only where the list may be cut. */
export function valuesOf({ directory, live, answers }: Snapshot, dimension: number): Set<number> {
  const catalog = directory.values(dimension);
  const ids = new Set(Array.from(catalog.all(), ({ id }) => id));
  if (listsEveryValue(directory, dimension)) return ids;
  for (const { rows } of holdingsOn(live, dimension).values()) for (const { value } of rows) ids.add(value);
  for (const answer of new Set(answers.values())) for (const id of answer.get(dimension) ?? []) ids.add(id);
  return ids;
}
