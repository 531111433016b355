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
  /** The person gains or loses sight of something. */
  moved: boolean;
}

/** By seat. */
export function standingsOf(people: readonly Person[], shifts: readonly Shift[]): Standing[] {
  const standings = people.map(
    (person): Standing => ({
      person,
      shifts: [],
      hadAll: person.exempt !== null,
      hasAll: person.exempt,
      inheritedBefore: false,
      inheritsAfter: false,
      moved: false,
    }),
  );
  for (const shift of shifts) {
    const [before, after] = [shift.before?.scope, shift.after?.scope];
    for (const { seat } of shift.people) {
      const standing = standings[seat] as Standing;
      standing.shifts.push(shift);
      if (before === "all") standing.hadAll = true;
      if (after === "all") standing.hasAll ??= shift.through;
      if (before === "inherited") standing.inheritedBefore = true;
      if (after === "inherited") standing.inheritsAfter = true;
    }
  }
  return standings;
}
