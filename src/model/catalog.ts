import { groupBy, memoize } from "./collections.js";
import { foldName } from "./fold-name.js";
import type { Named } from "./named.js";

export interface Entry {
  id: number;
  name: string;
  key?: string;
  email?: string;
}

export type TextField = "name" | "key" | "email";

/** One of the portal's look-up lists. */
export class Catalog<T extends Entry = Entry> {
  /** Why the portal withheld the list. Any entries are then only those met elsewhere. */
  readonly refusal: string | null;
  readonly #entries = new Map<number, T>();
  readonly #exact = memoize((field: TextField) => groupBy(this.all(), (entry) => entry[field]));
  readonly #loose = memoize((field: TextField) => groupBy(this.all(), (entry) => foldName(entry[field] ?? "")));

  constructor(entries: Iterable<T>, refusal: string | null = null) {
    for (const entry of entries) this.#entries.set(entry.id, entry);
    this.refusal = refusal;
  }

  all(): IterableIterator<T> {
    return this.#entries.values();
  }

  get(id: number): T | undefined {
    return this.#entries.get(id);
  }

  /** The exact matches or, failing those, the ones that differ only as `foldName` allows. */
  find(field: TextField, text: string): readonly T[] {
    const exact = this.#exact(field).get(text);
    if (exact) return exact;
    const folded = foldName(text);
    return (folded && this.#loose(field).get(folded)) || [];
  }

  /** One object per id, so that a million rows share their names. */
  readonly named = memoize((id: number): Named => {
    const name = this.get(id)?.name ?? null;
    return name !== null && this.find("name", name).length > 1 ? { id, name, ambiguous: true } : { id, name };
  });
}
