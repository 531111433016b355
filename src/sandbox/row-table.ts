import type { Row } from "./data.js";

export interface RowFilter {
  holder?: number | undefined;
  dimension?: number | undefined;
}

/**
 * The rows behind one endpoint, indexed so that a write or a filtered read never walks the table.
 * Rows are replaced and never changed, so a list of them stays true while it is being saved.
 */
export class RowTable<R extends Row> {
  lastId = 0;
  onChange: ((action: "put" | "remove", row: R) => void) | undefined;
  readonly #byId = new Map<number, R>();
  readonly #byDimension = new Map<number, Map<number, R>>();
  readonly #byHolder = new Map<number, Map<number, Map<number, R>>>();
  readonly #slotOf: (row: R) => number;

  /** `slotOf` tells apart the rows of one holder on one dimension; leave it out where there is at most one. */
  constructor(slotOf: (row: R) => number = () => 0) {
    this.#slotOf = slotOf;
  }

  get size(): number {
    return this.#byId.size;
  }

  takeId(): number {
    return ++this.lastId;
  }

  get(id: number): R | undefined {
    return this.#byId.get(id);
  }

  find(holder: number, dimension: number, slot = 0): R | undefined {
    return this.#byHolder.get(holder)?.get(dimension)?.get(slot);
  }

  select({ holder, dimension }: RowFilter = {}): R[] {
    if (holder === undefined) return rowsOf(dimension === undefined ? this.#byId : this.#byDimension.get(dimension));
    const held = this.#byHolder.get(holder);
    return dimension === undefined ? rowsOf(held).flatMap(rowsOf) : rowsOf(held?.get(dimension));
  }

  put(row: R): void {
    this.lastId = Math.max(this.lastId, row.id);
    this.#byId.set(row.id, row);
    branch(this.#byDimension, row.dimension).set(row.id, row);
    branch(branch(this.#byHolder, row.holder), row.dimension).set(this.#slotOf(row), row);
    this.onChange?.("put", row);
  }

  remove(row: R): void {
    this.#byId.delete(row.id);
    this.#byDimension.get(row.dimension)?.delete(row.id);
    this.#byHolder.get(row.holder)?.get(row.dimension)?.delete(this.#slotOf(row));
    this.onChange?.("remove", row);
  }
}

function rowsOf<T>(index: Map<number, T> | undefined): T[] {
  return index ? [...index.values()] : [];
}

function branch<T>(index: Map<number, Map<number, T>>, key: number): Map<number, T> {
  const found = index.get(key) ?? new Map<number, T>();
  index.set(key, found);
  return found;
}
