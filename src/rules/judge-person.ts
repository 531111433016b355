/** One rule, for people who fare alike: what they break, what a plan changes of that, and what cannot be told. */
import type { AccessChange, Movement } from "../effective/compare-access.js";
import { NONE, type ValueSet } from "../effective/value-set.js";
import { grantedValues, hasScope } from "../effective/viewers.js";
import { exactly, type VisibleValues, type WhoSeesWhat } from "../effective/who-sees-what.js";
import { groupBy } from "../model/collections.js";
import type { AccessRule } from "../model/rule.js";
import { type Cover, HELD } from "./rule-scope.js";

/** The access of people who fare alike, before and after a plan. Without a plan, the two are the same. */
export interface PersonChange {
  users: AccessChange["users"];
  before: WhoSeesWhat;
  after: WhoSeesWhat;
  on(dimension: number): AccessChange;
}

export interface Breach {
  cover: Cover;
  values: ValueSet;
  state: "new" | "stays" | "fixed";
}

export interface PersonResult {
  breaches: Breach[];
  /** Where the plan might break the rule, with the values that it turns on. */
  undecided: { cover: Cover; values: ValueSet }[];
  /** After the plan. */
  mayBeBroken: boolean;
  /** For `apart`: the person moves from one side to another, and has both on the way. */
  overlaps: boolean;
}

/** Of one cover. */
interface Held {
  cover: Cover;
  before: VisibleValues;
  after: VisibleValues;
  gained: Movement;
  lost: Movement;
  /** What the person has afterwards that is forbidden or may be. */
  suspect: ValueSet;
}

/** Null where the person has nothing to do with the rule, as most have not. */
export function judgePerson(
  kind: AccessRule["kind"],
  sides: readonly Cover[][],
  person: PersonChange,
): PersonResult | null {
  const touched = (covers: Cover[]): boolean => covers.some((cover) => mayHave(cover, person));
  if (kind !== "always" && sides.filter(touched).length < (kind === "apart" ? 2 : 1)) return null;
  const held = sides.map((covers) => {
    const suspects = new Map<Cover, ValueSet>();
    return covers.map((cover) => {
      const one = heldOf(cover, person, cover.above && suspects.get(cover.above));
      suspects.set(cover, one.suspect);
      return one;
    });
  });
  const findings = kind === "apart" ? [apart(held)] : held.flat().map(kind === "never" ? forbidden : required);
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

function heldIf(has: boolean): ValueSet {
  return has ? HELD : NONE;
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

function breachesOf(cover: Cover, sets: Record<Breach["state"], ValueSet>): Breach[] {
  const states = ["new", "stays", "fixed"] as const;
  return states.flatMap((state) => (sets[state] === NONE ? [] : { cover, state, values: sets[state] }));
}

function doubt(cover: Cover, values: ValueSet): PersonResult["undecided"] {
  return values === NONE ? [] : [{ cover, values }];
}

/** A forbidden value that the person may have inherited already counts as new. */
function surelyGained({ cover, gained }: Held): ValueSet {
  return (gained.sure | gained.unlessInherited) & cover.sure;
}

function perhapsGained(held: Held): ValueSet {
  const { sure, unlessInherited, perhaps } = held.gained;
  return (sure | unlessInherited | perhaps) & held.suspect & ~surelyGained(held);
}

function forbidden(held: Held): PersonResult {
  const { cover, after, lost } = held;
  const fresh = surelyGained(held);
  return {
    breaches: breachesOf(cover, { new: fresh, stays: after.sure & cover.sure & ~fresh, fixed: lost.sure & cover.sure }),
    undecided: doubt(cover, perhapsGained(held)),
    mayBeBroken: held.suspect !== NONE,
    overlaps: false,
  };
}

function required({ cover, before, after, gained, lost }: Held): PersonResult {
  const perhapsLost = lost.unlessInherited | lost.perhaps;
  if (cover.any) {
    const [lacked, lacks] = [before.possible === NONE, after.possible === NONE];
    const sets = {
      new: heldIf(lacks && !lacked),
      stays: heldIf(lacks && lacked),
      fixed: heldIf(lacked && after.sure !== NONE),
    };
    const mayBeBroken = after.sure === NONE;
    const unsure = !lacks && mayBeBroken && (lost.sure | perhapsLost) !== NONE;
    return { breaches: breachesOf(cover, sets), undecided: doubt(cover, heldIf(unsure)), mayBeBroken, overlaps: false };
  }
  const lacking = cover.sure & ~after.possible;
  return {
    breaches: breachesOf(cover, {
      new: lacking & before.possible,
      stays: lacking & ~before.possible,
      fixed: gained.sure & cover.sure,
    }),
    undecided: doubt(cover, (perhapsLost & cover.sure & ~lacking) | ((lost.sure | perhapsLost) & cover.maybe)),
    mayBeBroken: ((cover.sure | cover.maybe) & ~after.sure) !== NONE,
    overlaps: false,
  };
}

function apart(sides: readonly Held[][]): PersonResult {
  const count = (has: (held: Held) => ValueSet): number =>
    sides.filter((side) => side.some((held) => has(held) !== NONE)).length;
  const had = ({ cover, before }: Held): ValueSet => before.sure & cover.sure;
  const has = ({ cover, after }: Held): ValueSet => after.sure & cover.sure;
  const [wasBroken, isBroken, mayBeBroken] = [count(had) > 1, count(has) > 1, count(({ suspect }) => suspect) > 1];
  const all = sides.flat();
  const breaches = all.flatMap((held) => {
    // Where the rule held until now, both sides make up the new violation.
    const fresh = !isBroken ? NONE : wasBroken ? surelyGained(held) : has(held);
    const sets = {
      new: fresh,
      stays: isBroken ? has(held) & ~fresh : NONE,
      fixed: !wasBroken ? NONE : mayBeBroken ? had(held) & held.lost.sure : had(held),
    };
    return breachesOf(held.cover, sets);
  });
  const gains = all.some((held) => (surelyGained(held) | perhapsGained(held)) !== NONE);
  const unsure = (held: Held): ValueSet => (isBroken ? perhapsGained(held) : held.suspect & ~has(held));
  return {
    breaches,
    undecided: mayBeBroken && gains ? all.flatMap((held) => doubt(held.cover, unsure(held))) : [],
    mayBeBroken,
    overlaps: !wasBroken && !isBroken && count((held) => had(held) | has(held)) > 1,
  };
}
