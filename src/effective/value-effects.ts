import { entryOf } from "../model/collections.js";
import { type EffectList, kept, outcome } from "./effect-list.js";
import type { Person } from "./roster.js";
import type { Shift } from "./shift.js";
import type { Standing } from "./standing.js";
import type { Tally } from "./tally.js";

const HAD = 1;
const HAS = 2;
const REVOKED = 4;

/**
 * Who gains, loses and keeps each value. It goes value by value through the holders that name it: going person by
 * person would build a set of values for each of them, which is many times the size of the answer.
 */
export function addValueEffects(shifts: Shift[], standings: Standing[], tally: Tally, list: EffectList): void {
  const narrowing = standings.some(losesAll);
  for (const [value, holders] of holdersByValue(shifts)) {
    const flags = holders.map((shift) => flagsOf(shift, value));
    if (!narrowing && flags.every((flag) => flag === (HAD | HAS))) continue;
    for (const [at, { people }] of holders.entries()) tally.mark(people, flags[at] ?? 0);
    settle(value, standings, tally, list);
  }
}

function holdersByValue(shifts: readonly Shift[]): Map<number, Shift[]> {
  const holders = new Map<number, Shift[]>();
  const none = (): Shift[] => [];
  for (const shift of shifts) {
    const { before, after } = shift;
    for (const value of before?.values ?? []) entryOf(holders, value, none).push(shift);
    for (const value of after?.values ?? []) if (!before?.values.has(value)) entryOf(holders, value, none).push(shift);
  }
  return holders;
}

function flagsOf({ before, after }: Shift, value: number): number {
  if (!before?.values.has(value)) return HAS;
  if (after?.values.has(value)) return HAD | HAS;
  return after?.scope === "all" ? HAD : HAD | REVOKED;
}

function losesAll({ hadAll, hasAll }: Standing): boolean {
  return hadAll && hasAll === null;
}

function settle(value: number, standings: Standing[], tally: Tally, list: EffectList): void {
  const gain: Record<"sure" | "unsure", Person[]> = { sure: [], unsure: [] };
  const lose: typeof gain = { sure: [], unsure: [] };
  const keep = new Map<string, Person[]>();
  tally.drain((person, flags) => {
    const standing = standings[person.seat] as Standing;
    if (flags === (HAD | HAS) && !standing.hadAll) return;
    if (!standing.hadAll && standing.hasAll === null && !(flags & HAD && flags & HAS)) {
      if (flags & HAS) (standing.inheritedBefore ? gain.unsure : gain.sure).push(person);
      else (standing.inheritsAfter ? lose.unsure : lose.sure).push(person);
      standing.moved = true;
    } else if (flags & REVOKED || losesAll(standing)) {
      const through = standing.hasAll ?? otherRoute(standing, value);
      if (through) entryOf(keep, through, () => []).push(person);
    }
  });
  list.addValue(outcome("gain"), value, gain.sure);
  list.addValue(outcome("gain", true), value, gain.unsure);
  list.addValue(outcome("lose"), value, lose.sure);
  list.addValue(outcome("lose", true), value, lose.unsure);
  for (const [through, people] of keep) list.addValue(kept(through), value, people);
}

/** A holder that narrows from `all` to this value revokes nothing of it, so that is no surprise to report. */
function otherRoute({ shifts }: Standing, value: number): string | undefined {
  const giving = shifts.filter(({ after }) => after?.values.has(value));
  return giving.some(({ before }) => before?.scope === "all") ? undefined : giving[0]?.through;
}
