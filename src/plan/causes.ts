import { type Access, isNothing, type Surplus, surplus } from "../model/access.js";
import { type Grant, originOf } from "../model/desired-state.js";
import { compareText } from "../model/named.js";
import type { Place } from "../model/place.js";
import type { Change } from "../model/plan.js";

type Causes = Pick<Change, "expired" | "validUntil" | "origins">;

/** Which of a holder's grants stand behind a change. `listing` is blamed where no grant names the holder. */
export function causesOf(before: Access | null, after: Access | null, grants: Grant[], listing: Place): Causes {
  const [given, taken] = [surplus(after, before), surplus(before, after)];
  const active = grants.filter((grant) => !grant.expired);
  const lapsed = grants.filter((grant) => grant.expired && touches(grant, taken));
  const expired = !isNothing(taken) && parts(taken).every((gives) => lapsed.some(gives));
  const giving = expired || isNothing(taken) ? active.filter((grant) => touches(grant, given)) : active;

  const origins = [...giving, ...lapsed].map(originOf);
  if (origins.length === 0 && !isNothing(taken)) {
    origins.push(originOf({ place: listing, reason: null, expires: null, expired: false }));
  }
  origins.sort((a, b) => compareText(a.file, b.file) || a.line - b.line);
  // A new scope is written whole, even where it only narrows the old one.
  const written = before?.scope === after?.scope ? given : surplus(after, null);
  return { expired, validUntil: firstLapse(written, active), origins };
}

/** One test for each thing in a surplus: does this grant give it? */
function parts({ scope, edit, values }: Surplus): ((grant: Grant) => boolean)[] {
  const tests = values.map((value) => (grant: Grant) => grant.values.has(value));
  if (scope) tests.push((grant) => grant.scope === scope);
  if (edit) tests.push((grant) => grant.edit);
  return tests;
}

function touches(grant: Grant, { scope, edit, values }: Surplus): boolean {
  return grant.scope === scope || (edit && grant.edit) || values.some((value) => grant.values.has(value));
}

/** Each thing lasts as long as the last grant that gives it. */
function firstLapse(given: Surplus, active: Grant[]): string | null {
  if (active.every((grant) => grant.expires === null)) return null;
  let first = Infinity;
  for (const gives of parts(given)) {
    const last = active.reduce((end, grant) => (gives(grant) ? Math.max(end, grant.expires ?? Infinity) : end), 0);
    first = Math.min(first, last);
  }
  return first === Infinity ? null : new Date(first).toISOString();
}
