/** What keeps a rule from being judged. A plan that might break it unseen is refused; otherwise it is a warning. */
import { NONE } from "../effective/value-set.js";
import type { WhoSeesWhat } from "../effective/who-sees-what.js";
import { dimensionsAbove } from "../model/hierarchy.js";
import { HOLDER_KINDS, type Holder } from "../model/holder.js";
import { label } from "../model/named.js";
import type { Change } from "../model/plan.js";
import { type AccessRule, isBrokenByLoss, type Rule } from "../model/rule.js";
import { hasRowsOf, type Snapshot } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import { bearsOn } from "./moving-changes.js";
import { appliesTo, type Cover, isAmong, runningWaivers, sidesOf, waiversFor } from "./rule-scope.js";

export interface BlindSpot {
  rule: Rule;
  /** A clause, such as "the portal does not list who is in which group". */
  missing: string;
  remedy: string;
  /** The changes that might break the rule unseen. */
  risky: Pick<Change, "holder" | "dimension" | "origins">[];
}

type Gap = Omit<BlindSpot, "rule">;

const AS_ADMIN = "Sign in as an Admin, with an application that may manage users if one is used.";

export const NO_MEMBERS = {
  missing: "the portal does not list who is in which group",
  remedy: `${AS_ADMIN} dimsync doctor shows what is refused.`,
};

export function declareParents(dimension: string): string {
  return `Declare the parents of the values of ${dimension} under "hierarchy" in a manifest.`;
}

/** `access` is the state after the changes, which knows the values that they give even where the portal lists none. */
export function blindSpots(rule: AccessRule, access: WhoSeesWhat, changes: readonly Change[]): BlindSpot[] {
  const { snapshot } = access;
  const covers = sidesOf(rule, access).flat();
  const bearing = (some: readonly Cover[]): Change[] =>
    changes.filter((change) => bearsOn(change, some, rule.kind, access));
  const people = unknownPeople(rule, snapshot);
  if (people) {
    const isFree = surelyFree(rule, snapshot);
    return [{ rule, ...people, risky: bearing(covers).filter(({ holder }) => !isFree(holder)) }];
  }
  const gaps = [
    unreadRows(rule, covers, access, bearing),
    unknownParents(covers, snapshot),
    isBrokenByLoss(rule.kind) ? null : unplacedDimensions(covers, access),
  ];
  return gaps.flatMap((gap) => (gap ? { rule, ...gap } : []));
}

/** A saved plan may be applied by an account that is shown less than the one that made it. */
function unknownPeople({ people }: Rule, { members, directory }: Snapshot): Omit<Gap, "risky"> | null {
  if (members !== "whole") return NO_MEMBERS;
  if (!people || people.user.includes("*")) return null;
  const unlisted = HOLDER_KINDS.find(
    (kind) => directory[kind].refusal !== null && people[kind].some((entry) => typeof entry === "string"),
  );
  if (!unlisted) return null;
  return { missing: `this account cannot list ${unlisted}s, so a pattern cannot be matched`, remedy: AS_ADMIN };
}

/** Whether a rule leaves all of a holder's people alone, whoever is in which group. */
function surelyFree(rule: Rule, { time, directory }: Snapshot): (holder: Holder) => boolean {
  const exempting = [rule.except, ...runningWaivers(rule, time).map(({ holders }) => holders)].map(isAmong);
  const onlyUsers = rule.people?.group.length === 0 && directory.user.refusal === null && isAmong(rule.people);
  return (holder) =>
    exempting.some((covers) => covers(holder)) || (holder.kind === "user" && onlyUsers && !onlyUsers(holder));
}

function unreadRows(
  rule: AccessRule,
  covers: readonly Cover[],
  access: WhoSeesWhat,
  bearing: (covers: readonly Cover[]) => Change[],
): Gap | null {
  const { snapshot } = access;
  const unreadOf = ({ dimension }: Cover): number[] =>
    [dimension, ...dimensionsAbove(snapshot.hierarchy, dimension)].filter((id) => !hasRowsOf(snapshot, id));
  const unread = covers.flatMap(unreadOf);
  if (unread.length === 0) return null;
  const [applies, waivers] = [appliesTo(rule, access), waiversFor(rule, snapshot)];
  // For `apart`, the side that cannot be read may be the one that a person already has.
  const concerned = covers.filter((cover) => rule.sides.length > 1 || unreadOf(cover).length > 0);
  const risky = bearing(concerned).filter(({ holder }) =>
    [...snapshot.membership.peopleIn(holder)].some((user) => applies(user) && waivers(user).length === 0),
  );
  return {
    missing: `this account cannot read who has access to ${namesOf(unread, snapshot)}`,
    remedy: AS_ADMIN,
    risky,
  };
}

/** Only a warning here, since `judgeAccess` tells who would gain such a value. */
function unknownParents(covers: readonly Cover[], snapshot: Snapshot): Gap | null {
  const ids = covers.flatMap(({ dimension, maybe }) =>
    maybe !== NONE && hasRowsOf(snapshot, dimension) ? dimension : [],
  );
  if (ids.length === 0) return null;
  const which = namesOf(ids, snapshot);
  return { missing: `some values of ${which} have no known parent`, remedy: declareParents(which), risky: [] };
}

function unplacedDimensions(covers: readonly Cover[], { dimensions, snapshot }: WhoSeesWhat): Gap | null {
  const targets = covers.flatMap(({ what, dimension }) => (what === "values" ? dimension : []));
  const placed = targets.flatMap((id) => [id, ...dimensionsAbove(snapshot.hierarchy, id)]);
  const ids = dimensions.filter((id) => !snapshot.hierarchy.levels.has(id) && !placed.includes(id));
  if (targets.length === 0 || ids.length === 0) return null;
  const which = `${ids.length > 1 ? "any of " : ""}${namesOf(ids, snapshot)}`;
  const missing = `it is not known whether ${which} lies below ${namesOf(targets.slice(0, 1), snapshot)}`;
  return { missing, remedy: 'If so, declare that under "hierarchy" in a manifest.', risky: [] };
}

function namesOf(dimensions: readonly number[], { directory }: Snapshot): string {
  return firstFew([...new Set(dimensions)], 5, (id) => label(directory.dimension.named(id)));
}
