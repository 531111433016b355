import { ascending, memoize } from "../model/collections.js";
import { type Directory, mayBeAbove } from "../model/directory.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { byName } from "../model/named.js";
import type { KnockOn } from "../model/people.js";
import type { Change } from "../model/plan.js";
import type { Roster } from "./roster.js";
import { movesView, type Shift } from "./shift.js";

interface Context {
  live: LiveState;
  directory: Directory;
  narrowed: boolean;
  roster: Roster;
  changesOn: ReadonlyMap<number, readonly Change[]>;
}

/** Those who inherit on a dimension both before and after a plan. */
interface Heirs {
  holders: Set<HolderKey>;
  everyone: Set<number>;
  /** Without those who see all of it anyway, in order. */
  seats: number[];
}

/** Finds, for a changed dimension, the people whose inherited values further down may move with it. */
export function knockOnFinder(
  context: Context,
): (changed: number, shifts: Shift[], movedBySeat: Uint8Array) => KnockOn[] {
  const { live, directory, narrowed, roster, changesOn } = context;
  const heirsOn = memoize((dimension: number) => heirsOf(dimension, context));
  const read = [...live.keys()].map(directory.dimension.named).sort(byName);
  const unread = [...directory.dimension.all()].filter(({ id }) => !live.has(id) && !changesOn.has(id));

  // A change gets to a grandchild only for those who inherit on each dimension between, as far as the portal names them.
  const reached = (upper: number, lower: number): number[] => {
    const between = new Set<number>();
    let at = directory.dimension.get(lower)?.parent;
    for (; typeof at === "number" && at !== upper && !between.has(at); at = directory.dimension.get(at)?.parent) {
      between.add(at);
    }
    const links = [...between].filter((id) => !narrowed || live.has(id)).map(heirsOn);
    return heirsOn(lower).seats.filter((seat) => links.every(({ everyone }) => everyone.has(seat)));
  };

  return (changed, shifts, movedBySeat) => {
    const isBelow = ({ id }: { id: number }): boolean => mayBeAbove(directory, changed, id);
    const below = read.filter(isBelow);
    const blind = narrowed && (directory.dimension.refusal !== null || unread.some(isBelow));
    // A group may inherit from its own grants alone, so a member who keeps a value can still lose what lies under it.
    const passesDown = ({ holder }: Shift): boolean =>
      holder.kind === "group" && (blind || below.some(({ id }) => heirsOn(id).holders.has(holderKey(holder))));
    const moved = movedBySeat.slice();
    for (const { seats } of shifts.filter((shift) => passesDown(shift) && movesView(shift))) {
      for (const seat of seats) if (roster.people[seat]?.exempt === null) moved[seat] = 1;
    }
    const names = (seats: readonly number[]): string[] =>
      seats.filter((seat) => moved[seat]).map((seat) => roster.names[seat] as string);
    const found: KnockOn[] = below.map((dimension) => ({ dimension, people: names(reached(changed, dimension.id)) }));
    if (blind) found.push({ dimension: null, people: names([...moved.keys()]) });
    return found.filter(({ people }) => people.length > 0);
  };
}

function heirsOf(dimension: number, { live, roster, changesOn }: Context): Heirs {
  const changes = changesOn.get(dimension) ?? [];
  const rescoped = changes.filter(({ before, after }) => before?.scope !== after?.scope);
  const leaving = new Set(rescoped.map(({ holder }) => holderKey(holder)));
  const steady = [...holdingsOn(live, dimension)].filter(([key]) => !leaving.has(key));
  const heirs = steady.filter(([, { mapping }]) => mapping?.scope === "inherited");
  const everyone = new Set(heirs.flatMap(([, holding]) => roster.seatsBehind(holding)));
  const seats = new Set(everyone);
  for (const [, holding] of steady) {
    if (holding.mapping?.scope === "all") for (const seat of roster.seatsBehind(holding)) seats.delete(seat);
  }
  return { holders: new Set(heirs.map(([key]) => key)), everyone, seats: [...seats].sort(ascending) };
}
