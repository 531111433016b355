import type { LockedPattern } from "../manifest/lock.js";
import { entryOf, memoize } from "../model/collections.js";
import { foldName } from "../model/fold-name.js";
import { type ValueId, valuesAbove } from "../model/hierarchy.js";
import type { Snapshot } from "../model/snapshot.js";
import { wildcard } from "../model/wildcard.js";

/** The values of one dimension, by the value that they lie under on one dimension above. */
interface Descendants {
  byAncestor: Map<number, number[]>;
  unplaced: Set<number>;
}

/** The values that patterns stand for on a portal. It checks nothing: `PortalNames` refuses what cannot be told. */
export class Patterns {
  readonly #snapshot: Pick<Snapshot, "directory" | "hierarchy">;

  constructor(snapshot: Pick<Snapshot, "directory" | "hierarchy">) {
    this.#snapshot = snapshot;
  }

  matching(dimension: number, text: string): readonly number[] {
    return this.#matching(dimension)(text);
  }

  under(dimension: number, ancestor: ValueId): readonly number[] {
    return this.#descendants(dimension)(ancestor.dimension).byAncestor.get(ancestor.value) ?? [];
  }

  /** The values of which it is unknown what they lie under on the dimension `upper`. */
  unplaced(dimension: number, upper: number): ReadonlySet<number> {
    return this.#descendants(dimension)(upper).unplaced;
  }

  readonly #matching = memoize((dimension: number) =>
    memoize((text: string): number[] => {
      const fits = wildcard(text);
      return [...this.#snapshot.directory.values(dimension).all()].filter(({ name }) => fits(name)).map(({ id }) => id);
    }),
  );

  readonly #descendants = memoize((dimension: number) =>
    memoize((upper: number): Descendants => {
      const { directory, hierarchy } = this.#snapshot;
      const found: Descendants = { byAncestor: new Map(), unplaced: new Set() };
      for (const { id } of directory.values(dimension).all()) {
        const ancestor = valuesAbove(hierarchy, { dimension, value: id }).find((each) => each.dimension === upper);
        if (ancestor) entryOf(found.byAncestor, ancestor.value, () => []).push(id);
        else found.unplaced.add(id);
      }
      return found;
    }),
  );
}

/** A pattern's line in the lock. `under` is filed by the id of its ancestor, so that it outlasts a rename. */
export function lockedPattern(dimension: number, pattern: string | number): LockedPattern {
  return { subject: "pattern", dimension, pattern: typeof pattern === "string" ? foldName(pattern) : pattern };
}
