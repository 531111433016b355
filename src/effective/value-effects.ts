import { entryOf } from "../model/collections.js";
import { type Bundle, HAD, HAS, REVOKED } from "./bundles.js";
import { type EffectList, kept, outcome } from "./effect-list.js";
import type { Standing } from "./standing.js";
import { Tally } from "./tally.js";

const HAD_ALL = 8;
const HAS_ALL = 16;
const INHERITED = 32;
const INHERITS = 64;

/**
 * Who gains, loses and keeps each value. It goes value by value through the holders that name it: going person by
 * person would build a set of values for each of them, which is many times the size of the answer.
 */
export function addValueEffects(
  bundles: readonly Bundle[],
  standings: ReadonlyMap<number, Standing>,
  list: EffectList,
): void {
  const tally = new Tally(list.size);
  const scopes = new Uint8Array(list.size);
  for (const [seat, standing] of standings) scopes[seat] = scopeFlags(standing);
  for (const { values, marks } of bundles) {
    const gain: Record<"sure" | "unsure", number[]> = { sure: [], unsure: [] };
    const lose: typeof gain = { sure: [], unsure: [] };
    const keep = new Map<string, number[]>();
    for (const { shift, flags } of marks) tally.mark(shift.seats, flags);
    tally.drain((seat, marked) => {
      const flags = marked | (scopes[seat] ?? 0);
      const sight = flags & (HAD | HAS | HAD_ALL | HAS_ALL);
      if (sight === HAS) (flags & INHERITED ? gain.unsure : gain.sure).push(seat);
      else if (sight === HAD) (flags & INHERITS ? lose.unsure : lose.sure).push(seat);
      else if (flags & REVOKED || (flags & (HAD_ALL | HAS_ALL)) === HAD_ALL) {
        const through = otherRoute(standings.get(seat) as Standing, values[0] as number);
        if (through) entryOf(keep, through, () => []).push(seat);
      }
    });
    list.addValues(outcome("gain"), values, gain.sure);
    list.addValues(outcome("gain", true), values, gain.unsure);
    list.addValues(outcome("lose"), values, lose.sure);
    list.addValues(outcome("lose", true), values, lose.unsure);
    for (const [through, seats] of keep) list.addValues(kept(through), values, seats);
  }
}

function scopeFlags({ hadAll, hasAll, inheritedBefore, inheritsAfter }: Standing): number {
  const all = (hadAll ? HAD_ALL : 0) | (hasAll ? HAS_ALL : 0);
  return all | (inheritedBefore ? INHERITED : 0) | (inheritsAfter ? INHERITS : 0);
}

/** A holder that narrows from `all` to this value revokes nothing of it, so that is no surprise to report. */
function otherRoute({ hasAll, shifts }: Standing, value: number): string | undefined {
  if (hasAll) return hasAll;
  const giving = shifts.filter(({ after }) => after?.values.has(value));
  return giving.some(({ before }) => before?.scope === "all") ? undefined : giving[0]?.through;
}
