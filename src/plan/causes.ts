import { isNothing, type Surplus, surplus } from "../model/access.js";
import { type Grant, originOf } from "../model/desired-state.js";
import { compareText } from "../model/named.js";
import type { Place } from "../model/place.js";
import { type Cause, type Change, type Part, plainAccess } from "../model/plan.js";
import { valueNames } from "./change.js";

type Causes = Pick<Change, "expired" | "expiredAt" | "validUntil" | "origins">;

/** Which of a holder's grants stand behind a change. `listing` is blamed where no grant names the holder. */
export function causesOf(change: Change, grants: readonly Grant[], listing: Place): Causes {
  const [before, after] = [plainAccess(change.before), plainAccess(change.after)];
  const taken = surplus(before, after);
  // A new scope is written whole, even where it only narrows the old one.
  const written = surplus(after, before?.scope === after?.scope ? before : null);
  const active = grants.filter((grant) => !grant.expired);
  const ended = grants.filter((grant) => grant.expired && givesSomeOf(grant, taken));
  const expired = !isNothing(taken) && parts(taken).every((gives) => ended.some(gives));

  const giving = active.filter((grant) => givesSomeOf(grant, written));
  const origins = [
    ...giving.map((grant) => causeOf(grant, written, change)),
    ...ended.map((grant) => causeOf(grant, taken, change)),
  ];
  if (!expired && !isNothing(taken)) {
    const leaving = active.filter((grant) => !giving.includes(grant)).map(({ place }) => place);
    origins.push(...(origins.length + leaving.length > 0 ? leaving : [listing]).map(bareOrigin));
  }
  origins.sort((a, b) => compareText(a.file, b.file) || a.line - b.line);
  return {
    expired,
    ...(expired && { expiredAt: firstEnd(taken, ended) }),
    validUntil: firstEnd(written, active),
    origins,
  };
}

/** A line that leaves something out. Its reason and its expiry are about what it does give. */
export function bareOrigin(place: Place): Cause {
  return originOf({ place, reason: null, expires: null, expired: false });
}

/** A date is put beside a change, so it says what it is about unless that is all of it. */
function causeOf(grant: Grant, about: Surplus, change: Change): Cause {
  if (grant.expires === null || parts(about).every((gives) => gives(grant))) return originOf(grant);
  const values = about.values.filter((id) => grant.values.has(id));
  const part: Part = {
    scope: grant.scope === about.scope && grant.scope !== "specific" ? grant.scope : null,
    edit: about.edit && grant.edit,
    values: values.map(valueNames(change)),
  };
  return { ...originOf(grant), part };
}

/** One test for each thing in a surplus: does this grant give it? */
function parts({ scope, edit, values }: Surplus): ((grant: Grant) => boolean)[] {
  const tests = values.map((value) => (grant: Grant) => grant.values.has(value));
  if (scope) tests.push((grant) => grant.scope === scope);
  if (edit) tests.push((grant) => grant.edit);
  return tests;
}

export function givesSomeOf(grant: Grant, { scope, edit, values }: Surplus): boolean {
  const byScope = grant.scope === scope && (scope !== "specific" || values.length === 0);
  return byScope || (edit && grant.edit) || values.some((value) => grant.values.has(value));
}

/** Each thing lasts as long as the last grant that gives it. */
function firstEnd(things: Surplus, grants: readonly Grant[]): string | null {
  if (grants.every((grant) => grant.expires === null)) return null;
  let first = Infinity;
  for (const gives of parts(things)) {
    const ends = grants.filter(gives).map((grant) => grant.expires ?? Infinity);
    if (ends.length > 0)
      first = Math.min(
        first,
        ends.reduce((last, end) => Math.max(last, end)),
      );
  }
  return first === Infinity ? null : new Date(first).toISOString();
}
