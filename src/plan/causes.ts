import { isNothing, type Surplus, surplus } from "../model/access.js";
import { attribute, type ExplainedPiece, grantsBehind, piecesOf } from "../model/attribute.js";
import { type Grant, originOf, type Revocation } from "../model/desired-state.js";
import { compareText } from "../model/named.js";
import type { Place } from "../model/place.js";
import { type Cause, type Change, type Part, plainAccess } from "../model/plan.js";
import { valueNames } from "./change.js";

type Causes = Pick<Change, "expired" | "expiredAt" | "validUntil" | "origins">;

/** Which of a holder's grants stand behind a change. `listing` is blamed where no grant names the holder. */
export function causesOf(
  change: Change,
  grants: readonly Grant[],
  listing: Place,
  revocations: readonly Revocation[] = [],
): Causes {
  const [before, after] = [plainAccess(change.before), plainAccess(change.after)];
  const taken = surplus(before, after);
  // A new scope is written whole, even where it only narrows the old one.
  const written = surplus(after, before?.scope === after?.scope ? before : null);
  const [ofBefore, ofAfter] = [attribute(before, grants), attribute(after, grants)];
  const [lost, given] = [piecesOf(ofBefore, taken), piecesOf(ofAfter, written)];
  const ended = grantsBehind(ofBefore, taken, "expired");
  const giving = grantsBehind(ofAfter, written, "declared");
  const expired = lost.length > 0 && lost.every(({ status }) => status === "expired");
  const origins = [
    ...giving.map((grant) => causeOf(grant, written, given, change)),
    ...ended.map((grant) => causeOf(grant, taken, lost, change)),
  ];
  const revoking = isNothing(taken)
    ? []
    : revocations.filter(
        ({ whole, edit, values }) => whole || (edit && taken.edit) || taken.values.some((id) => values.has(id)),
      );
  origins.push(...revoking.map(({ place, reason }) => ({ ...bareOrigin(place), reason })));
  if (!expired && !isNothing(taken) && revoking.length === 0) {
    const leaving = grants.filter((grant) => !grant.expired && !giving.includes(grant)).map(({ place }) => place);
    origins.push(...(origins.length + leaving.length > 0 ? leaving : [listing]).map(bareOrigin));
  }
  origins.sort((a, b) => compareText(a.file, b.file) || a.line - b.line);
  return {
    expired,
    ...(expired && { expiredAt: firstEnd(lost) }),
    validUntil: firstEnd(given.filter(({ status }) => status === "declared")),
    origins,
  };
}

/** A line that leaves something out. Its reason and its expiry are about what it does give. */
export function bareOrigin(place: Place): Cause {
  return originOf({ place, reason: null, expires: null, expired: false });
}

/** A date or a reason is put beside a change, so it says what it is about unless that is all of it. */
function causeOf(grant: Grant, about: Surplus, pieces: readonly ExplainedPiece[], change: Change): Cause {
  const isBare = grant.expires === null && grant.reason === null;
  if (isBare || pieces.every(({ grants }) => grants.includes(grant))) return originOf(grant);
  const values = about.values.filter((id) => grant.values.has(id));
  const part: Part = {
    scope: grant.scope === about.scope && grant.scope !== "specific" ? grant.scope : null,
    edit: about.edit && grant.edit,
    values: values.map(valueNames(change)),
  };
  return { ...originOf(grant), part };
}

/** Each piece lasts as long as the last grant that gives it. */
function firstEnd(pieces: readonly ExplainedPiece[]): string | null {
  const lastEnd = ({ grants }: ExplainedPiece): number =>
    grants.reduce((last, { expires }) => Math.max(last, expires ?? Infinity), -Infinity);
  const first = pieces.reduce((soonest, piece) => Math.min(soonest, lastEnd(piece)), Infinity);
  return first === Infinity ? null : new Date(first).toISOString();
}
