import type { Scope } from "../model/access.js";
import { ascending, entryOf, memoize } from "../model/collections.js";
import { isHolderGone, listsEveryValue, mayListEveryValue } from "../model/directory.js";
import { type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import type { Holding, LiveState } from "../model/live-state.js";
import { hasRowsOf, knownDimensions, type Snapshot } from "../model/snapshot.js";
import { NONE, UNLISTED, type ValueIndex, type ValueSet, valueIndexes, valuesOf } from "./value-set.js";

/** What one holder's mapping gives on one dimension, before any inheritance. */
export interface Granted {
  holder: HolderId;
  key: HolderKey;
  dimension: number;
  scope: Scope;
  edit: boolean;
  /** Its rows, or every value under the scope `all`. */
  values: ValueSet;
}

/** A person or a group, as far as their holders go. All who have the same holders share one. */
export interface Viewer {
  /** An Admin or All Access: sees everything, whatever is granted. */
  exempt: boolean;
  /** What each of its holders is granted, by dimension. A group's is shared by all its members. */
  holders: readonly ReadonlyMap<number, Granted>[];
}

export function grantedOn({ holders }: Viewer, dimension: number): Granted[] {
  const granted: Granted[] = [];
  for (const holder of holders) {
    const one = holder.get(dimension);
    if (one) granted.push(one);
  }
  return granted;
}

export function isGrantedOn({ holders }: Viewer, dimension: number): boolean {
  return holders.some((holder) => holder.has(dimension));
}

export function allGranted({ holders }: Viewer): Granted[] {
  return holders.flatMap((holder) => [...holder.values()]);
}

export function hasScope({ holders }: Viewer, dimension: number, wanted: Scope): boolean {
  return holders.some((holder) => holder.get(dimension)?.scope === wanted);
}

/** The values that a viewer has on a dimension without inheriting them. */
export function grantedValues(viewer: Viewer, dimension: number): ValueSet {
  return grantedOn(viewer, dimension).reduce((set, { values }) => set | values, NONE);
}

/** Who is granted what in a snapshot. The hierarchy plays no part in it. */
export class Viewers {
  readonly index: (dimension: number) => ValueIndex;
  /** Every dimension that the snapshot mentions. */
  readonly dimensions: readonly number[];
  readonly #snapshot: Snapshot;
  readonly #holdings = new Map<HolderKey, { dimension: number; holding: Holding }[]>();
  readonly #viewers = new Map<string, Viewer>();

  static readonly #latest = new WeakMap<LiveState, Viewers>();

  /**
   * A run learns the hierarchy in steps, each a new snapshot with the same people and rows. Those share their viewers.
   */
  static of(snapshot: Snapshot, index?: Viewers["index"]): Viewers {
    const latest = Viewers.#latest.get(snapshot.live);
    if (latest && latest.index === (index ?? latest.index) && latest.#fits(snapshot)) return latest;
    const viewers = new Viewers(snapshot, index ?? valueIndexes(snapshot));
    Viewers.#latest.set(snapshot.live, viewers);
    return viewers;
  }

  private constructor(snapshot: Snapshot, index: Viewers["index"]) {
    this.#snapshot = snapshot;
    this.index = index;
    this.dimensions = knownDimensions(snapshot).sort(ascending);
    for (const [dimension, holdings] of snapshot.live) {
      for (const [key, holding] of holdings) {
        if (holding.mapping) entryOf(this.#holdings, key, () => []).push({ dimension, holding });
      }
    }
  }

  /** All who have an account, by id. Where the portal does not list them, all who were met. */
  people(): number[] {
    const { directory, membership } = this.#snapshot;
    const listed = Array.from(directory.user.all(), ({ id }) => id);
    if (directory.user.refusal === null) return listed.sort(ascending);
    const holders = [...this.#holdings.values()].flatMap(([first]) => first?.holding ?? []);
    const granted = holders.flatMap(({ kind, id }) => (kind === "user" ? id : []));
    return [...new Set([...listed, ...granted, ...Array.from(membership.all(), ({ user }) => user)])].sort(ascending);
  }

  readonly person = memoize((user: number): Viewer => {
    const { directory, membership } = this.#snapshot;
    return this.#viewer(membership.holdersOf(user), directory.user.get(user)?.type === "admin");
  });

  readonly group = memoize((id: number): Viewer => this.#viewer([{ kind: "group", id }], false));

  readonly every = memoize((dimension: number): ValueSet => {
    const { directory } = this.#snapshot;
    const whole = mayListEveryValue(directory, dimension);
    const unlisted = whole && hasRowsOf(this.#snapshot, dimension) ? NONE : UNLISTED;
    return this.index(dimension).setOf(valuesOf(this.#snapshot, dimension)) | unlisted;
  });

  readonly #granted = memoize((key: HolderKey) => {
    const granted = new Map<number, Granted>();
    for (const { dimension, holding } of this.#holdings.get(key) ?? []) {
      if (!holding.mapping) continue;
      const { scope, edit } = holding.mapping;
      const every = this.every(dimension);
      const rows = scope === "specific" ? this.index(dimension).setOf(holding.rows.map(({ value }) => value)) : NONE;
      granted.set(dimension, {
        holder: holding,
        key,
        dimension,
        scope,
        edit,
        values: scope === "all" ? every : rows & every,
      });
    }
    return granted;
  });

  #viewer(holders: HolderId[], admin: boolean): Viewer {
    const { directory } = this.#snapshot;
    const exempt = admin || holders.some(({ kind, id }) => kind === "group" && directory.group.get(id)?.allAccess);
    // Its members and its rows can outlive a group.
    const exists = (holder: HolderId): boolean => holder.kind === "user" || !isHolderGone(directory, holder);
    const keys = holders
      .filter(exists)
      .map(holderKey)
      .filter((key) => this.#holdings.has(key));
    return entryOf(this.#viewers, `${exempt} ${keys.sort()}`, () => ({
      exempt,
      holders: keys.map(this.#granted),
    }));
  }

  #fits({ directory, membership, rowsRead, answers }: Snapshot): boolean {
    const own = this.#snapshot;
    if (directory !== own.directory || membership !== own.membership || rowsRead !== own.rowsRead) return false;
    // Where a list of values may be cut, the portal's answers add to it.
    return answers === own.answers || this.dimensions.every((id) => listsEveryValue(directory, id));
  }
}
