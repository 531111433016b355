/** One rule, for people who fare alike: what they break, what a plan changes of that, and what cannot be told. */

import type { AccessChange, Movement } from "../effective/compare-access.js";
import { NONE, type ValueSet } from "../effective/value-set.js";
import { grantedValues, hasScope } from "../effective/viewers.js";
import { exactly, type WhoSeesWhat } from "../effective/who-sees-what.js";
import { groupBy } from "../model/collections.js";
import type { AccessRule } from "../model/rule.js";
import { ACCESS_KINDS, type Breach, type Held, heldIf, type PersonResult } from "./access-kinds.js";
import type { Cover } from "./rule-scope.js";

/** The access of people who fare alike, before and after a plan. Without a plan, the two are the same. */
export interface PersonChange {
  users: AccessChange["users"];
  before: WhoSeesWhat;
  after: WhoSeesWhat;
  on(dimension: number): AccessChange;
}

/** Null where the person has nothing to do with the rule, as most have not. */
export function judgePerson(
  kind: AccessRule["kind"],
  sides: readonly Cover[][],
  person: PersonChange,
): PersonResult | null {
  const touched = (covers: Cover[]): boolean => covers.some((cover) => mayHave(cover, person));
  const { leastSides, judge } = ACCESS_KINDS[kind];
  if (leastSides > 0 && sides.filter(touched).length < leastSides) return null;
  const held = sides.map((covers) => {
    const suspects = new Map<Cover, ValueSet>();
    return covers.map((cover) => {
      const one = heldOf(cover, person, cover.above && suspects.get(cover.above));
      suspects.set(cover, one.suspect);
      return one;
    });
  });
  const findings = judge(held);
  return {
    breaches: merged(findings.flatMap(({ breaches }) => breaches)),
    undecided: findings.flatMap(({ undecided }) => undecided),
    mayBeBroken: findings.some(({ mayBeBroken }) => mayBeBroken),
    overlaps: findings.some(({ overlaps }) => overlaps),
  };
}

/** Before the plan or after it. */
function mayHave(cover: Cover, person: PersonChange): boolean {
  if (cover.what !== "values") return hasRight(cover, person, "before") || hasRight(cover, person, "after");
  const { before, after } = person.on(cover.dimension);
  return ((before.possible | after.possible) & (cover.sure | cover.maybe)) !== NONE;
}

/** The scope `all`, or the right to edit. */
function hasRight({ what, dimension }: Cover, person: PersonChange, when: "before" | "after"): boolean {
  return what === "all" ? person.on(dimension)[when].all : person[when].edits(person.users[0], dimension);
}

/** Two sides of an `apart` rule may be on one dimension. */
function merged(breaches: readonly Breach[]): Breach[] {
  const same = groupBy(breaches, ({ cover, state }) => `${cover.dimension} ${cover.what} ${state}`);
  return Array.from(same.values(), (all) => ({
    ...(all[0] as Breach),
    values: all.reduce((set, { values }) => set | values, NONE),
  }));
}

function heldOf(cover: Cover, person: PersonChange, suspectAbove: ValueSet | undefined): Held {
  if (cover.what !== "values") {
    const [was, is] = [heldIf(hasRight(cover, person, "before")), heldIf(hasRight(cover, person, "after"))];
    const moved = (sure: ValueSet): Movement => ({ sure, unlessInherited: NONE, perhaps: NONE });
    return {
      cover,
      before: exactly(was),
      after: exactly(is),
      gained: moved(is & ~was),
      lost: moved(was & ~is),
      suspect: is,
    };
  }
  const { before, after, gained, lost } = person.on(cover.dimension);
  // What is inherited lies under what is seen above. If nothing there is suspect, its unknown ancestry is harmless.
  const viewer = person.after.person(person.users[0]);
  const unexplained = person.after.snapshot.hierarchy.unexplained.get(cover.dimension) === "other";
  const harmless = suspectAbove === NONE && !unexplained && !viewer.exempt && !hasScope(viewer, cover.dimension, "all");
  const reach = (cover.sure | cover.maybe) & after.possible;
  const suspect = harmless ? reach & grantedValues(viewer, cover.dimension) : reach;
  return { cover, before, after, gained, lost, suspect };
}
