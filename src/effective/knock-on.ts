import { memoize } from "../model/collections.js";
import { type Directory, mayBeAbove } from "../model/directory.js";
import { type HolderKey, holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { byName } from "../model/named.js";
import type { KnockOn } from "../model/people.js";
import type { Change } from "../model/plan.js";
import type { Person, Roster } from "./roster.js";
import { movesView, type Shift } from "./shift.js";
import type { Standing } from "./standing.js";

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
  /** Without those who see all of it anyway. */
  people: Person[];
}

/** Finds, for a changed dimension, the people whose inherited values further down may move with it. */
export function knockOnFinder(
  context: Context,
): (changed: number, shifts: Shift[], standings: Standing[]) => KnockOn[] {
  const { live, directory, narrowed, changesOn } = context;
  const heirsOn = memoize((dimension: number) => heirsOf(dimension, context));
  const read = [...live.keys()].map(directory.dimension.named).sort(byName);
  const unread = [...directory.dimension.all()].filter(({ id }) => !live.has(id) && !changesOn.has(id));

  return (changed, shifts, standings) => {
    const isBelow = ({ id }: { id: number }): boolean => mayBeAbove(directory, changed, id);
    const below = read.filter(isBelow);
    const blind = narrowed && (directory.dimension.refusal !== null || unread.some(isBelow));
    // A group may inherit from its own grants alone, so a member who keeps a value can still lose what lies under it.
    const passesDown = ({ holder }: Shift): boolean =>
      holder.kind === "group" && (blind || below.some(({ id }) => heirsOn(id).holders.has(holderKey(holder))));
    const moved = standings.map((standing) => standing.moved);
    for (const { people } of shifts.filter((shift) => passesDown(shift) && movesView(shift))) {
      for (const { seat, exempt } of people) moved[seat] = exempt === null;
    }
    const names = (people: readonly Person[]): string[] =>
      people.filter(({ seat }) => moved[seat]).map(({ name }) => name);
    const found: KnockOn[] = below.map((dimension) => ({ dimension, people: names(heirsOn(dimension.id).people) }));
    if (blind) found.push({ dimension: null, people: names(context.roster.people) });
    return found.filter(({ people }) => people.length > 0);
  };
}

function heirsOf(dimension: number, { live, roster, changesOn }: Context): Heirs {
  const changes = changesOn.get(dimension) ?? [];
  const rescoped = changes.filter(({ before, after }) => before?.scope !== after?.scope);
  const leaving = new Set(rescoped.map(({ holder }) => holderKey(holder)));
  const steady = [...holdingsOn(live, dimension)].filter(([key]) => !leaving.has(key));
  const heirs = steady.filter(([, { mapping }]) => mapping?.scope === "inherited");
  const people = new Set(heirs.flatMap(([, holding]) => roster.behind(holding)));
  for (const [, holding] of steady) {
    if (holding.mapping?.scope === "all") for (const person of roster.behind(holding)) people.delete(person);
  }
  return { holders: new Set(heirs.map(([key]) => key)), people: [...people].sort((a, b) => a.seat - b.seat) };
}
