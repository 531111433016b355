// Why someone gained or lost something. A gain and a loss are one question: there is a side with `more` and a side with
// `less`. Each route by which the one gives a value is held against the other, and what breaks it there is a cause. A
// route that inherits, and is itself unchanged, is followed up the hierarchy.

import { memoize } from "../model/collections.js";
import type { Cause } from "../model/diff.js";
import { isHolderGone } from "../model/directory.js";
import { type GroupInheritance, mayBeAbove } from "../model/hierarchy.js";
import { type HolderId, holderKey } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import type { Named } from "../model/named.js";
import { type Comparison, latestName } from "./compare-access.js";
import { movedValues } from "./diff-moves.js";
import { NONE, type ValueSet } from "./value-set.js";
import { type Granted, grantedOn, type Viewer } from "./viewers.js";
import { READINGS, type VisibleValues, type WhoSeesWhat } from "./who-sees-what.js";

/** A cause, and the values that it accounts for. */
export interface Reason {
  cause: Cause;
  values: ValueSet;
}

/** Whose routes are followed: a person's or, where a group inherits from its own grants, that group's alone. */
interface Search {
  user: number;
  group?: number;
  reading: GroupInheritance;
  /** Routes that are sure to give a value are tried before those that only may. */
  level: "sure" | "possible";
}

export class Causes {
  readonly #comparison: Comparison;
  readonly #isGain: boolean;
  readonly #more: WhoSeesWhat;
  readonly #less: WhoSeesWhat;

  constructor(comparison: Comparison, effect: "gain" | "lose") {
    const { before, after } = comparison;
    this.#comparison = comparison;
    this.#isGain = effect === "gain";
    [this.#more, this.#less] = this.#isGain ? [after, before] : [before, after];
  }

  /** What became of the account itself. That alone is the cause of a loss; a gain may have further ones. */
  ofAccount(user: number): Cause[] {
    if (this.#less.isActive(user)) return [];
    const exists = this.#less.snapshot.directory.user.get(user) !== undefined;
    return [{ kind: exists ? this.#pick("enabled", "disabled") : this.#pick("new-account", "deleted-account") }];
  }

  ofAdminRights(user: number): Cause[] {
    const changed = typeIn(this.#more, user) === "admin" && typeIn(this.#less, user) !== "admin";
    return changed ? [{ kind: this.#pick("made-admin", "no-longer-admin") }] : [];
  }

  /** Why someone sees everything on the one side only. */
  ofExemption(user: number): Cause[] {
    const isAllAccess = (side: WhoSeesWhat, id: number): boolean =>
      side.snapshot.directory.group.get(id)?.allAccess === true;
    const groups = [...this.#more.snapshot.membership.groupsOf(user)].filter((id) => isAllAccess(this.#more, id));
    const ofGroup = (id: number): Cause | [] => {
      const kind = this.#pick("made-all-access", "no-longer-all-access");
      return (
        this.#ofMembership(user, { kind: "group", id }) ??
        (isAllAccess(this.#less, id) ? [] : { kind, group: this.#named("group", id) })
      );
    };
    return [...this.ofAdminRights(user), ...groups.flatMap(ofGroup)];
  }

  ofAll(user: number, dimension: number): Cause[] {
    return [...this.ofExemption(user), ...this.#ofGrants(user, dimension, ({ scope }) => scope === "all")];
  }

  ofEdit(user: number, dimension: number): Cause[] {
    if (typeIn(this.#more, user) === "admin") return this.ofAdminRights(user);
    const grants = this.#ofGrants(user, dimension, ({ edit }) => edit);
    if (typeIn(this.#less, user) !== "regular") return grants;
    return [{ kind: this.#pick("made-power-user", "no-longer-power-user") }, ...grants];
  }

  /** Values may have several reasons. Those with none had the same routes on both sides. */
  ofValues(user: number, dimension: number, values: ValueSet): Reason[] {
    const absent = values & ~this.#less.every(dimension);
    const reasons: Reason[] = [{ cause: { kind: this.#pick("new-value", "deleted-value") }, values: absent }];
    // A deleted value takes its rows with it, which is no change of a grant. A new one may have been granted by name.
    let left = this.#isGain ? values : values & ~absent;
    const known = this.#more.snapshot.hierarchy.groupsInherit ?? this.#less.snapshot.hierarchy.groupsInherit;
    for (const level of ["sure", "possible"] as const) {
      for (const reading of known ? [known] : READINGS) {
        const found = left === NONE ? [] : this.#ofRoutes({ user, reading, level }, dimension, left);
        reasons.push(...found);
        left = found.reduce((rest, reason) => rest & ~reason.values, left & ~absent);
      }
    }
    return reasons.filter((reason) => reason.values !== NONE);
  }

  #ofRoutes(search: Search, dimension: number, wanted: ValueSet): Reason[] {
    const { user, reading, level } = search;
    const viewer = viewerIn(this.#more, search);
    const reasons: Reason[] = viewer.exempt ? this.ofExemption(user).map((cause) => ({ cause, values: wanted })) : [];
    for (const granted of grantedOn(viewer, dimension)) {
      const values = wanted & this.#more.gives(granted, viewer, reading)[level];
      if (values === NONE) continue;
      const { holder, scope } = granted;
      const other = this.#counterpart(granted);
      const cause = this.#ofMembership(user, holder) ?? (other?.scope === scope ? undefined : this.#ofGrant(granted));
      const alone = holder.kind === "group" && reading === "own";
      if (cause) reasons.push({ cause, values });
      else if (scope === "inherited")
        reasons.push(...this.#fromAbove(alone ? { ...search, group: holder.id } : search, dimension, values));
      else if (scope === "specific")
        reasons.push({ cause: this.#ofGrant(granted), values: values & ~this.#rowsIn(granted) });
    }
    const cascades = level === "possible" && this.#more.snapshot.hierarchy.unexplained.get(dimension) === "cascade";
    if (cascades && search.group === undefined) reasons.push(...this.#fromAbove(search, dimension, wanted));
    return reasons.filter(({ values }) => values !== NONE);
  }

  /** Inherited values have moved to another parent, or else their parent has come or gone. */
  #fromAbove(search: Search, dimension: number, wanted: ValueSet): Reason[] {
    const { moves, moved } = this.#movesOn(dimension);
    const reasons = (wanted & moved) === NONE ? [] : moves.map((move) => ({ ...move, values: move.values & wanted }));
    const { hierarchy } = this.#more.snapshot;
    const parent = this.#more.parentOf(dimension);
    const untold = search.level === "possible" ? wanted & this.#more.withoutParent(dimension) : NONE;
    const uppers = this.#more.dimensions.filter((id) =>
      parent === undefined ? mayBeAbove(hierarchy, id, dimension) : id === parent,
    );
    for (const upper of uppers) {
      const changed = visibleIn(this.#more, search, upper)[search.level] & ~visibleIn(this.#less, search, upper).sure;
      if (changed === NONE) continue;
      // With no known parent, dimensions may each lie above the other, so only their own grants are looked at.
      const above = parent === undefined ? this.#ofOwnGrants(search, upper) : this.#ofRoutes(search, upper, changed);
      for (const { cause, values } of above) {
        reasons.push({ cause, values: (this.#more.childrenOf(dimension, values) & wanted & ~moved) | untold });
      }
    }
    return reasons;
  }

  #ofOwnGrants(search: Search, dimension: number): Reason[] {
    return grantedOn(viewerIn(this.#more, search), dimension).flatMap((granted) => {
      const { holder, scope, values } = granted;
      const same =
        this.#counterpart(granted)?.scope === scope &&
        (scope !== "specific" || (values & ~this.#rowsIn(granted)) === NONE);
      const cause = this.#ofMembership(search.user, holder) ?? (same ? undefined : this.#ofGrant(granted));
      return cause ? { cause, values } : [];
    });
  }

  #ofGrants(user: number, dimension: number, gives: (grant: Pick<Granted, "scope" | "edit">) => boolean): Cause[] {
    return grantedOn(this.#more.person(user), dimension)
      .filter(gives)
      .flatMap((granted) => {
        const other = this.#counterpart(granted);
        return this.#ofMembership(user, granted.holder) ?? (other && gives(other) ? [] : this.#ofGrant(granted));
      });
  }

  #ofGrant(granted: Granted): Cause {
    const { kind, id } = granted.holder;
    const action = this.#counterpart(granted) ? "changed" : this.#pick("added", "removed");
    return {
      kind: "grant",
      action,
      holder: { kind, ...this.#named(kind, id) },
      dimension: this.#named("dimension", granted.dimension),
    };
  }

  #ofMembership(user: number, { kind, id }: HolderId): Cause | undefined {
    const { membership, directory } = this.#less.snapshot;
    if (kind === "user" || membership.groupsOf(user).has(id)) return undefined;
    const deleted = isHolderGone(directory, { kind: "group", id });
    return { kind: this.#pick("joined", deleted ? "group-deleted" : "left"), group: this.#named("group", id) };
  }

  /** The same holder's mapping on the side with less. */
  #counterpart({ holder, dimension }: Granted): Pick<Granted, "scope" | "edit"> | undefined {
    return holdingsOn(this.#less.snapshot.live, dimension).get(holderKey(holder))?.mapping ?? undefined;
  }

  /** The same holder's values on the side with less. */
  readonly #rowsIn = memoize(({ holder, dimension }: Granted): ValueSet => {
    const rows = holdingsOn(this.#less.snapshot.live, dimension).get(holderKey(holder))?.rows ?? [];
    return this.#less.index(dimension).setOf(rows.map(({ value }) => value));
  });

  readonly #movesOn = memoize((dimension: number): { moves: Reason[]; moved: ValueSet } => {
    const moves = movedValues(this.#comparison, dimension).map(
      (move): Reason => ({
        cause: { kind: "moved-value", ...move },
        values: this.#more.index(dimension).setOf([move.value.id]),
      }),
    );
    return { moves, moved: moves.reduce((set, { values }) => set | values, NONE) };
  });

  #named(list: "user" | "group" | "dimension", id: number): Named {
    return latestName(this.#comparison, list, id);
  }

  #pick<const A, const B>(ofGain: A, ofLoss: B): A | B {
    return this.#isGain ? ofGain : ofLoss;
  }
}

export function typeIn({ snapshot }: WhoSeesWhat, user: number): string | undefined {
  return snapshot.directory.user.get(user)?.type;
}

function viewerIn(side: WhoSeesWhat, { user, group }: Search): Viewer {
  return group === undefined ? side.person(user) : side.group(group);
}

function visibleIn(side: WhoSeesWhat, search: Search, dimension: number): VisibleValues {
  const { user, group, reading } = search;
  return group === undefined
    ? side.sees(user, dimension, reading)
    : side.visibleTo(side.group(group), dimension, reading);
}
