import type { Movement } from "../effective/compare-access.js";
import { NONE, type ValueSet } from "../effective/value-set.js";
import type { VisibleValues } from "../effective/who-sees-what.js";
import type { AccessRule } from "../model/rule.js";
import { type Cover, HELD } from "./rule-scope.js";

/** The three kinds of rule on what people see. Each is judged here, for people who fare alike. */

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
export interface Held {
  cover: Cover;
  before: VisibleValues;
  after: VisibleValues;
  gained: Movement;
  lost: Movement;
  /** What the person has afterwards that is forbidden or may be. */
  suspect: ValueSet;
}

interface AccessKind {
  /** Only a person who has something of at least this many sides can break it. */
  leastSides: number;
  judge(sides: readonly Held[][]): PersonResult[];
}

export const ACCESS_KINDS: Record<AccessRule["kind"], AccessKind> = {
  never: { leastSides: 1, judge: (sides) => sides.flat().map(forbidden) },
  always: { leastSides: 0, judge: (sides) => sides.flat().map(required) },
  apart: { leastSides: 2, judge: (sides) => [apart(sides)] },
};

function forbidden(held: Held): PersonResult {
  const { cover, after, lost } = held;
  const fresh = surelyGained(held);
  return {
    breaches: breachesOf(cover, { new: fresh, stays: after.sure & cover.sure & ~fresh, fixed: lost.sure & cover.sure }),
    undecided: undecidedOn(cover, perhapsGained(held)),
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
    return {
      breaches: breachesOf(cover, sets),
      undecided: undecidedOn(cover, heldIf(unsure)),
      mayBeBroken,
      overlaps: false,
    };
  }
  const lacking = cover.sure & ~after.possible;
  return {
    breaches: breachesOf(cover, {
      new: lacking & before.possible,
      stays: lacking & ~before.possible,
      fixed: gained.sure & cover.sure,
    }),
    undecided: undecidedOn(cover, (perhapsLost & cover.sure & ~lacking) | ((lost.sure | perhapsLost) & cover.maybe)),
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
    undecided: mayBeBroken && gains ? all.flatMap((held) => undecidedOn(held.cover, unsure(held))) : [],
    mayBeBroken,
    overlaps: !wasBroken && !isBroken && count((held) => had(held) | has(held)) > 1,
  };
}

export function heldIf(has: boolean): ValueSet {
  return has ? HELD : NONE;
}

function breachesOf(cover: Cover, sets: Record<Breach["state"], ValueSet>): Breach[] {
  const states = ["new", "stays", "fixed"] as const;
  return states.flatMap((state) => (sets[state] === NONE ? [] : { cover, state, values: sets[state] }));
}

function undecidedOn(cover: Cover, values: ValueSet): PersonResult["undecided"] {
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
