import { sumAccess } from "../model/access.js";
import type { DesiredDimension, DesiredHolder, Grant, Revocation } from "../model/desired-state.js";
import { type Holder, holderKey, holderLabel } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import { fileAndLine, isInTable, type Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { checkRevocable } from "./revoked.js";

/** An error that concerns one holder alone. A run that keeps going leaves that holder as it is. */
export interface HolderFault {
  holder: Holder;
  place: Place;
  /** A clause that follows "because". */
  reason: string;
  /** The values that the holder's scope keeps from being granted or revoked by name. */
  stuck?: { what: "grant" | "revocation"; values: number[] };
}

export function unrevocable(holder: Holder, place: Place, revocations: readonly Revocation[]): HolderFault {
  const stuck = { what: "revocation", values: valuesOf(revocations) } as const;
  return { holder, place, reason: "a value cannot be revoked from that scope", stuck };
}

function valuesOf(lists: readonly { values: ReadonlySet<number> }[]): number[] {
  return [...new Set(lists.flatMap(({ values }) => [...values]))];
}

type NamedHolder = DesiredHolder & Holder;

/** Finds the grants to one holder that contradict each other, or what is revoked. */
export function checkGrants(
  { dimension, revoked }: Pick<DesiredDimension, "dimension" | "revoked">,
  holders: Iterable<NamedHolder>,
  problems: Problems,
): HolderFault[] {
  const faults: HolderFault[] = [];
  for (const holder of holders) {
    const revocations = revoked.size > 0 ? revoked.get(holderKey(holder)) : undefined;
    if (holder.grants.length < 2 && !revocations) continue;
    const active = holder.grants.filter((grant) => !grant.expired);
    const conflict = checkScopes(active, () => whoOn(holder, dimension), problems);
    if (conflict) {
      const stuck = { what: "grant", values: valuesOf(active) } as const;
      faults.push({ holder, place: conflict, reason: "one grant is inherited and another lists values", stuck });
    }
    const entry = revocations && checkRevocable(whoOn(holder, dimension), sumAccess(active), revocations, problems);
    if (entry) faults.push(unrevocable(holder, entry, revocations));
    checkIdle(holder, active, () => whoOn(holder, dimension), problems);
  }
  return faults;
}

/** A grant in YAML to a holder whom `ignore` covers is a contradiction. A row of someone else's table is only skipped. */
export function reportIgnored(holder: NamedHolder, dimension: Named, problems: Problems): void {
  const covers = `"ignore" covers ${whoOn(holder, dimension)}`;
  for (const place of holder.namedAt) {
    if (isInTable(place))
      problems.warn(
        "skipped-row",
        place,
        `This row is skipped, because ${covers}`,
        'To leave such rows out without this note, use "where".',
      );
    else problems.error("ignored-holder", place, covers, 'Take the holder out of this grant, or out of "ignore".');
  }
}

export function whoOn(holder: Holder, dimension: Named): string {
  // Without a portal, a user who is given by email has neither a name nor a real id.
  const nameless = holder.name === null && holder.id < 0;
  return `${nameless ? "a user given by email" : holderLabel(holder)} on ${label(dimension)}`;
}

function checkScopes(grants: Grant[], who: () => string, problems: Problems): Place | null {
  const inherited = grants.find((grant) => grant.scope === "inherited");
  const specific = grants.find((grant) => grant.scope === "specific");
  if (!inherited || !specific) return null;
  const places = `inherited at ${fileAndLine(inherited.place)} and specific at ${fileAndLine(specific.place)}`;
  const hint = "The portal keeps one scope for a holder. Keep one grant, or give the values through another group.";
  problems.error("scope-conflict", specific.place, `The scope of ${who()} is ${places}`, hint);
  return specific.place;
}

function checkIdle(holder: DesiredHolder, grants: Grant[], who: () => string, problems: Problems): void {
  const permanent = grants.filter((grant) => grant.scope === "all" && grant.expires === null);
  const all = permanent.find((grant) => grant.edit) ?? permanent[0];
  if (!all) return;
  for (const grant of grants) {
    if (grant === all || (grant.edit && !all.edit)) continue;
    const message = `This grant adds nothing for ${who()}, who has all values from ${fileAndLine(all.place)}`;
    const place = holder.namedAt[holder.grants.indexOf(grant)] ?? grant.place;
    problems.warn("idle-grant", place, message, "Take the holder out of the grant that is not meant.");
  }
}
