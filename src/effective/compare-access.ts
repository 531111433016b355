import { entryOf, groupBy } from "../model/collections.js";
import { listsEveryValue } from "../model/directory.js";
import { mayBeAbove } from "../model/hierarchy.js";
import { holderKey } from "../model/holder.js";
import type { Holding } from "../model/live-state.js";
import type { Named } from "../model/named.js";
import { type Change, plainAccess } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { NONE, type ValueSet, valueIndexes } from "./value-set.js";
import { NOTHING_VISIBLE, READINGS, underEvery, type VisibleValues, WhoSeesWhat } from "./who-sees-what.js";

/** The values that come into sight, or those that go out of it. */
export interface Movement {
  sure: ValueSet;
  /** Sure on the one side, and perhaps inherited on the other. */
  unlessInherited: ValueSet;
  /** Sure on neither side, and what they depend on has moved. */
  perhaps: ValueSet;
}

/** How some people's access to one dimension differs. They all have the same holders, and so fare alike. */
export interface AccessChange {
  dimension: number;
  users: readonly [number, ...number[]];
  before: VisibleValues;
  after: VisibleValues;
  gained: Movement;
  lost: Movement;
  edit: "gain" | "lose" | null;
}

/** Two states of one portal, and the people and dimensions that may differ between them. */
export interface Comparison {
  before: WhoSeesWhat;
  after: WhoSeesWhat;
  /** In sets that fare alike. */
  people: readonly [number, ...number[]][];
  dimensions: readonly number[];
}

/** Two snapshots, by ids. */
export function compareSnapshots(earlier: Snapshot, later: Snapshot): Comparison {
  const index = valueIndexes(earlier, later);
  const [before, after] = [new WhoSeesWhat(earlier, index), new WhoSeesWhat(later, index)];
  const people = alike(new Set([...before.people(), ...after.people()]), [before, after]);
  return { before, after, people, dimensions: [...new Set([...before.dimensions, ...after.dimensions])] };
}

/**
 * A snapshot, and the same after some changes. The portal's answers hold only for before, so neither side uses them.
 */
export function compareWithChanges(snapshot: Snapshot, changes: readonly Change[]): Comparison {
  const [earlier, later] = [{ ...snapshot, answers: new Map() }, afterChanges(snapshot, changes)];
  const isListed = changes.every(({ dimension }) => listsEveryValue(snapshot.directory, dimension.id));
  const before = new WhoSeesWhat(earlier, isListed ? undefined : valueIndexes(snapshot, later));
  const after = new WhoSeesWhat(later, before.index);
  const holders = new Map(changes.map(({ holder }) => [holderKey(holder), holder]));
  const users = new Set([...holders.values()].flatMap((holder) => [...snapshot.membership.peopleIn(holder)]));
  const changed = [...new Set(changes.map(({ dimension }) => dimension.id))];
  const { hierarchy } = snapshot;
  const dimensions = after.dimensions.filter(
    (id) => hierarchy.unexplained.has(id) || changed.some((upper) => upper === id || mayBeAbove(hierarchy, upper, id)),
  );
  return { before, after, people: alike(users, [before, after]), dimensions };
}

/**
 * The snapshot that some changes would lead to. Its new rows have no real ids, and it has none of the portal's answers.
 */
export function afterChanges(snapshot: Snapshot, changes: readonly Change[]): Snapshot {
  const live = new Map(snapshot.live);
  for (const [dimension, own] of groupBy(changes, (change) => change.dimension.id)) {
    const holdings = new Map(live.get(dimension));
    for (const { holder, after } of own) {
      const access = plainAccess(after);
      const mapping = access && { id: 0, scope: access.scope, edit: access.edit };
      const rows = Array.from(access?.values ?? [], (value) => ({ id: 0, value }));
      holdings.set(holderKey(holder), { kind: holder.kind, id: holder.id, mapping, rows } satisfies Holding);
    }
    live.set(dimension, holdings);
  }
  return { ...snapshot, live, answers: new Map() };
}

/** People who see and edit the same on every side. */
export function alike(users: Iterable<number>, sides: readonly WhoSeesWhat[]): [number, ...number[]][] {
  const numbers = new Map<unknown, number>();
  const number = (thing: unknown): number => entryOf(numbers, thing, () => numbers.size);
  const likeness = (user: number): string =>
    sides
      .map((side) => {
        const { directory, answers } = side.snapshot;
        if (!side.isActive(user)) return "";
        return `${number(side.person(user))} ${number(answers.get(user))} ${directory.user.get(user)?.type}`;
      })
      .join();
  return [...groupBy(users, likeness).values()] as [number, ...number[]][];
}

export function moves({ sure, unlessInherited, perhaps }: Movement): boolean {
  return sure !== NONE || unlessInherited !== NONE || perhaps !== NONE;
}

/**
 * Compared under each reading of how groups inherit, so that only where the readings differ is there any doubt. Whoever
 * is disabled, or has no account, sees nothing.
 */
export function compareOn(
  { before, after }: Comparison,
  users: AccessChange["users"],
  dimension: number,
): AccessChange {
  const [user] = users;
  const known = after.snapshot.hierarchy.groupsInherit ?? before.snapshot.hierarchy.groupsInherit;
  const visibleOn = (side: WhoSeesWhat): VisibleValues[] =>
    (known ? [known] : READINGS).map((reading) =>
      side.isActive(user)
        ? side.sees(user, dimension, side.snapshot.hierarchy.groupsInherit ?? reading)
        : NOTHING_VISIBLE,
    );
  const [from, to] = [visibleOn(before), visibleOn(after)];
  const [edited, edits] = [before, after].map((side) => side.isActive(user) && side.edits(user, dimension));
  return {
    dimension,
    users,
    before: underEvery(from),
    after: underEvery(to),
    gained: arriving(from, to),
    lost: arriving(to, from),
    edit: edited === edits ? null : edits ? "gain" : "lose",
  };
}

/** The same, for people whom nothing changes. */
export function unchanged(access: WhoSeesWhat, users: AccessChange["users"], dimension: number): AccessChange {
  const visible = access.sees(users[0], dimension);
  return { dimension, users, before: visible, after: visible, gained: STILL, lost: STILL, edit: null };
}

const STILL: Movement = { sure: NONE, unlessInherited: NONE, perhaps: NONE };

function arriving(from: readonly VisibleValues[], to: readonly VisibleValues[]): Movement {
  let [sure, possible, there] = [-1n, NONE, -1n];
  for (const [at, later] of to.entries()) {
    const earlier = from[at] ?? NOTHING_VISIBLE;
    sure &= later.sure & ~earlier.possible;
    possible |= (hasMoreInputs(later, earlier) ? later.possible : later.sure) & ~earlier.sure;
    there &= later.sure;
  }
  return possible === NONE ? STILL : { sure, unlessInherited: possible & there & ~sure, perhaps: possible & ~there };
}

function hasMoreInputs(visible: VisibleValues, other: VisibleValues): boolean {
  for (const [key, set] of visible.doubt) {
    const had = other.doubt.get(key);
    if (had === undefined || (set & ~had) !== NONE) return true;
  }
  return false;
}

export function latestName({ before, after }: Comparison, list: "user" | "group" | "dimension", id: number): Named {
  return (after.snapshot.directory[list].get(id) ? after : before).snapshot.directory[list].named(id);
}
