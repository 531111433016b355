import { groupBy } from "../model/collections.js";
import { type Diagnostic, errorOf, failure } from "../model/diagnostic.js";
import { DAY_MS } from "../model/expiry-window.js";
import { label } from "../model/named.js";
import type { Effect, People } from "../model/people.js";
import { type Change, isEmptyMapping, type Plan, takesSomething } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { counted, figure, quoted } from "../model/words.js";
import type { Difference } from "./diff.js";
import { confirmedGoneOnly, withoutGone } from "./gone.js";

interface RevokeLimit {
  exceeded(losing: number, holders: number): boolean;
  words: string;
}

const DEFAULT_LIMIT: RevokeLimit = {
  exceeded: (losing, holders) => losing >= 3 && losing * 4 > holders,
  words: "25% (from 3 holders up)",
};

/** An older expiry has been enforced long ago, so access that is live today came from somewhere else. */
const EXCUSING_DAYS = 90;

/** `N` or `N%`: the most that may lose access on one dimension. */
export function revokeLimit(text: string | null): RevokeLimit {
  if (text === null) return DEFAULT_LIMIT;
  if (/^\d{1,15}$/.test(text)) return { exceeded: (losing) => losing > Number(text), words: text };
  const percent = Number(/^(\d+(?:\.\d+)?)%$/.exec(text)?.[1]);
  if (percent <= 100) return { exceeded: (losing, holders) => (losing * 100) / holders > percent, words: text };
  throw failure("usage", `--max-revoke cannot be ${quoted(text)}`, "Give a count such as 10, or a share up to 100%.");
}

/** One or two old expiries are what anyone meets who applies manifests that have lain for a while. */
const LEAST_OLD_EXPIRIES = 3;

export type GuardedPlan = Difference & Partial<Pick<Plan, "people" | "keepGoing">>;

export function massRevocations(
  plan: GuardedPlan,
  maxRevoke: string | null,
  { time: now, directory }: Snapshot,
): Diagnostic[] {
  const limit = revokeLimit(maxRevoke);
  const losses = plan.changes
    .flatMap((change) => withoutGone(confirmedGoneOnly(change, directory)) ?? [])
    .filter(takesAccess);
  const byDimension = groupBy(losses, (change) => change.dimension.id);
  return plan.dimensions.flatMap(({ dimension, ownership, holders: managed }) => {
    // A run that keeps going ends expiries whatever the guard says, so they do not count towards it.
    const since = ownership.manage === "all" && !plan.keepGoing ? now - EXCUSING_DAYS * DAY_MS : -Infinity;
    const keeping = peopleWhoKeepAll(plan.people, dimension.id);
    const unexcused = (byDimension.get(dimension.id) ?? []).filter(
      (change) =>
        !hasExpiredSince(change, since) && !(change.holder.kind === "user" && keeping.has(label(change.holder))),
    );
    const hasManyOld = unexcused.filter(({ expired }) => expired).length >= LEAST_OLD_EXPIRIES;
    const counting = hasManyOld ? unexcused : unexcused.filter(({ expired }) => !expired);
    const losing = counting.length;
    // An older saved plan may not have counted every holder that it changes.
    const holders = Math.max(managed, losing);
    if (losing === 0 || !limit.exceeded(losing, holders)) return [];
    const share = `${figure(losing)} of ${counted(holders, "holder")} (${Math.ceil((losing * 1000) / holders) / 10}%)`;
    const message = `${share} would lose access to ${label(dimension)}, and the limit is ${limit.words}`;
    const old = counting.filter((change) => change.expired).length;
    const why = `For ${figure(old)} of them a grant expired over ${EXCUSING_DAYS} days ago, so a later one may be missing. `;
    const hint = `${old > 0 ? why : ""}If that is meant, run again with --max-revoke ${losing}.`;
    return errorOf("mass-revocation", message, hint);
  });
}

/** Those who lose a direct grant and nothing that they see, because a group gives them all of it. */
function peopleWhoKeepAll(people: People | undefined, dimension: number): Set<string> {
  const effects =
    (people?.missing === null && people.dimensions.find((each) => each.dimension.id === dimension)?.effects) || [];
  const having = (kind: Effect["effect"]): string[] =>
    effects.flatMap(({ effect, people: names }) => (effect === kind ? names : []));
  const losing = new Set(having("lose"));
  return new Set(having("keep").filter((name) => !losing.has(name)));
}

/** A mapping with no values, such as a closed value leaves behind, shows nobody anything. */
function takesAccess(change: Change): boolean {
  return takesSomething(change) && !isEmptyMapping(change.before);
}

function hasExpiredSince({ expired, expiredAt, origins }: Change, since: number): boolean {
  // An older saved plan has only the dates of its lines.
  const ends = expiredAt ? [expiredAt] : origins.flatMap((origin) => (origin.expired && origin.expires) || []);
  return expired && ends.every((end) => Date.parse(end) >= since);
}
