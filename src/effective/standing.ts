import type { Person } from "./roster.js";
import type { Shift } from "./shift.js";

/** Where one person stands on one dimension, over all the holders that reach them. */
export interface Standing {
  person: Person;
  shifts: Shift[];
  hadAll: boolean;
  /** How the person sees every value after the plan, if they do. */
  hasAll: string | null;
  inheritedBefore: boolean;
  inheritsAfter: boolean;
}

/** By seat, for those behind a holder that changes. */
export function standingsOf(people: readonly Person[], shifts: readonly Shift[]): Map<number, Standing> {
  const standings = new Map<number, Standing>();
  for (const { seats, before, after } of shifts) {
    if (before === after) continue;
    for (const seat of seats) if (!standings.has(seat)) standings.set(seat, ungranted(people[seat] as Person));
  }
  for (const shift of shifts) {
    const [before, after] = [shift.before?.scope, shift.after?.scope];
    for (const seat of shift.seats) {
      const standing = standings.get(seat);
      if (!standing) continue;
      standing.shifts.push(shift);
      if (before === "all") standing.hadAll = true;
      if (after === "all") standing.hasAll ??= shift.through;
      if (before === "inherited") standing.inheritedBefore = true;
      if (after === "inherited") standing.inheritsAfter = true;
    }
  }
  return standings;
}

function ungranted(person: Person): Standing {
  const { exempt } = person;
  return { person, shifts: [], hadAll: exempt !== null, hasAll: exempt, inheritedBefore: false, inheritsAfter: false };
}
