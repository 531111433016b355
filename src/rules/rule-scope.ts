/** Whom a rule is for, and which values it is about. */
import { NONE, UNLISTED, type ValueSet } from "../effective/value-set.js";
import type { WhoSeesWhat } from "../effective/who-sees-what.js";
import { dimensionsAbove, mayBeAbove, type ValueId } from "../model/hierarchy.js";
import { HOLDER_KINDS, type Holder, perKind } from "../model/holder.js";
import { compareText } from "../model/named.js";
import { type AccessRule, type Holders, isBrokenByLoss, type Rule, type Target, type Waiver } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import { wildcard } from "../model/wildcard.js";

/** Whether a holder is itself among some ids and patterns. */
export function isAmong(holders: Holders): (holder: Holder) => boolean {
  const ids = perKind((kind) => new Set(holders[kind]));
  const patterns = perKind((kind) => holders[kind].filter((entry) => typeof entry === "string").map(wildcard));
  return ({ kind, id, name }) => ids[kind].has(id) || patterns[kind].some((fits) => fits(name ?? ""));
}

/** The people whom some ids and patterns stand for, by themselves or through a group. */
export function peopleAmong(holders: Holders, { directory, membership }: Snapshot): Set<number> {
  const people = new Set<number>();
  for (const kind of HOLDER_KINDS) {
    const ids = holders[kind].flatMap((entry) => {
      if (typeof entry === "number") return entry;
      const fits = wildcard(entry);
      return [...directory[kind].all()].filter(({ name }) => fits(name)).map(({ id }) => id);
    });
    for (const id of ids) for (const user of membership.peopleIn({ kind, id })) people.add(user);
  }
  return people;
}

/** A disabled user is not expected to see anything, but is held to what nobody may see. */
export function appliesTo({ kind, people, except }: AccessRule, access: WhoSeesWhat): (user: number) => boolean {
  const { snapshot } = access;
  const included = people && !people.user.includes("*") ? peopleAmong(people, snapshot) : null;
  const excepted = peopleAmong(except, snapshot);
  return (user) =>
    (included?.has(user) ?? true) &&
    !excepted.has(user) &&
    (!isBrokenByLoss(kind) || access.isActive(user)) &&
    !(except.admins && access.person(user).exempt);
}

/** The running waivers that cover a person, the longest first. */
export function waiversFor(rule: Rule, snapshot: Snapshot): (user: number) => Waiver[] {
  const running = runningWaivers(rule, snapshot.time);
  const covered = running.map(({ holders }) => peopleAmong(holders, snapshot));
  return (user) => running.filter((_, at) => covered[at]?.has(user));
}

/** The waivers that have not ended, the longest first. */
export function runningWaivers({ waivers }: Rule, now: number): Waiver[] {
  return waivers
    .filter(({ origin }) => Date.parse(origin.expires ?? "") > now)
    .sort((a, b) => compareText(b.origin.expires ?? "", a.origin.expires ?? ""));
}

/** What a target comes to on one dimension. */
export interface Cover {
  dimension: number;
  what: "values" | "all" | "edit";
  sure: ValueSet;
  /** The values of unknown ancestry that may lie under it. */
  maybe: ValueSet;
  /** The target is any value at all. */
  any?: true;
  /** The same target's cover of the parent dimension, if it has one. */
  above?: Cover;
}

/** The scope `all` and the edit right are sets of one, so that a rule treats them as it does values. */
export const HELD: ValueSet = 1n;

/** The covers of each side. `never` and `always` have one side. */
export function sidesOf({ sides, kind }: AccessRule, access: WhoSeesWhat): Cover[][] {
  return sides.map((targets) => targets.flatMap((target) => coversOf(target, access, !isBrokenByLoss(kind))));
}

/** With `downwards`, a value covers what lies under it, and each dimension comes after its parent. */
export function coversOf(target: Target, access: WhoSeesWhat, downwards: boolean): Cover[] {
  const { id } = target.dimension;
  if (target.kind === "all" || target.kind === "edit")
    return [{ dimension: id, what: target.kind, sure: HELD, maybe: NONE }];
  const { hierarchy } = access.snapshot;
  const covers = new Map([[id, ownCover(target, access)]]);
  const depth = (lower: number): number => dimensionsAbove(hierarchy, lower).indexOf(id);
  for (const lower of access.dimensions
    .filter((each) => downwards && depth(each) >= 0)
    .sort((a, b) => depth(a) - depth(b))) {
    const above = covers.get(access.parentOf(lower) as number) as Cover;
    // Whichever values of the parent dimension these lie under, they lie under some.
    const whole = target.kind === "any" && !hierarchy.levels.get(lower)?.source;
    const cover = whole
      ? { ...above, dimension: lower, sure: access.every(lower), maybe: NONE }
      : below(above, lower, access);
    covers.set(lower, { ...cover, above });
  }
  // A declared hierarchy that cannot be used must not take its dimensions out of the rule.
  for (const lower of downwards ? (target.declaredBelow ?? []) : []) {
    if (covers.has(lower) || !mayBeAbove(hierarchy, id, lower)) continue;
    covers.set(lower, { dimension: lower, what: "values", sure: NONE, maybe: access.every(lower) });
  }
  return [...covers.values()];
}

function ownCover({ dimension: { id }, kind, values, match, under }: Target, access: WhoSeesWhat): Cover {
  if (kind === "any") return { dimension: id, what: "values", sure: access.every(id), maybe: NONE, any: true };
  const patterns = match.map(wildcard);
  const listed = patterns.length > 0 ? [...access.snapshot.directory.values(id).all()] : [];
  const matching = listed.filter(({ name }) => patterns.some((fits) => fits(name))).map((value) => value.id);
  let [sure, maybe] = [access.index(id).setOf([...values, ...matching]), NONE];
  for (const ancestor of under) {
    const cover = descend(ancestor, id, access);
    [sure, maybe] = [sure | cover.sure, maybe | cover.maybe];
  }
  // A value that this account is not shown may be one of those meant.
  if (patterns.length > 0 || values.some((value) => access.index(id).setOf([value]) === NONE)) {
    maybe |= access.every(id) & UNLISTED;
  }
  return { dimension: id, what: "values", sure, maybe: maybe & ~sure };
}

function descend(ancestor: ValueId, dimension: number, access: WhoSeesWhat): Cover {
  const [parent, what] = [access.parentOf(dimension), "values"] as const;
  if (dimension === ancestor.dimension) {
    return { dimension, what, sure: access.index(dimension).setOf([ancestor.value]), maybe: NONE };
  }
  if (typeof parent !== "number") return { dimension, what, sure: NONE, maybe: access.every(dimension) };
  return below(descend(ancestor, parent, access), dimension, access);
}

function below({ sure, maybe }: Cover, dimension: number, access: WhoSeesWhat): Cover {
  const unplaced = (sure | maybe) === NONE ? NONE : access.withoutParent(dimension);
  return {
    dimension,
    what: "values",
    sure: access.childrenOf(dimension, sure),
    maybe: access.childrenOf(dimension, maybe) | unplaced,
  };
}
