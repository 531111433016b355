import type { Access } from "../model/access.js";
import { type Directory, holderOf } from "../model/directory.js";
import { byHolder, type Holder, type HolderKey, holderKey } from "../model/holder.js";
import { accessOf, type Holdings } from "../model/live-state.js";
import { label } from "../model/named.js";
import { type Change, plainAccess } from "../model/plan.js";
import type { Roster } from "./roster.js";

/** One holder's access to one dimension, before and after a plan. Both are one object where the plan leaves it alone. */
export interface Shift {
  holder: Holder;
  seats: readonly number[];
  before: Access | null;
  after: Access | null;
  through: string;
}

/** The shifts that reach anyone on the roster, groups first. */
export function shiftsOn(
  holdings: Holdings,
  changes: readonly Change[],
  roster: Roster,
  directory: Directory,
): Shift[] {
  const shifts = new Map<HolderKey, Shift>();
  const add = (holder: Holder, before: Access | null, after: Access | null): void => {
    const through = holder.kind === "user" ? "through a direct grant" : `through ${label(holder)}`;
    shifts.set(holderKey(holder), { holder, seats: roster.seatsBehind(holder), before, after, through });
  };
  for (const { holder, before, after } of changes) add(holder, plainAccess(before), plainAccess(after));
  for (const [key, holding] of holdings) {
    if (shifts.has(key) || !holding.mapping || roster.seatsBehind(holding).length === 0) continue;
    const access = accessOf(holding);
    add(holderOf(directory, holding), access, access);
  }
  return [...shifts.values()].sort((a, b) => byHolder(a.holder, b.holder));
}

/** Whether the holder's view changes, as opposed to its edit right alone. */
export function movesView({ before, after }: Shift): boolean {
  if (before === after) return false;
  if (before?.scope !== after?.scope) return [before, after].some(showsAnything);
  if (!before || !after) return false;
  return before.values.size !== after.values.size || [...before.values].some((value) => !after.values.has(value));
}

function showsAnything(access: Access | null): boolean {
  return access !== null && (access.scope !== "specific" || access.values.size > 0);
}
