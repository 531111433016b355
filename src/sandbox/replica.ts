import { KINDS, type Row } from "./data.js";
import type { RowTable } from "./row-table.js";
import { Store } from "./store.js";

/** A copy of a store that gets each write late, as a database's replica does. */
export class Replica {
  readonly #copy: Store;
  readonly #pending: { time: number; repeat(): void }[] = [];

  constructor(store: Store) {
    this.#copy = new Store(store.toData());
    for (const kind of KINDS) {
      this.#follow(store.mappings[kind], this.#copy.mappings[kind]);
      this.#follow(store.valueRows[kind], this.#copy.valueRows[kind]);
    }
  }

  /** The store as it was so long ago. */
  behindBy(ms: number): Store {
    while (this.#pending[0] && this.#pending[0].time + ms <= performance.now()) this.#pending.shift()?.repeat();
    return this.#copy;
  }

  #follow<R extends Row>(table: RowTable<R>, copy: RowTable<R>): void {
    table.onChange = (action, row) => this.#pending.push({ time: performance.now(), repeat: () => copy[action](row) });
  }
}
