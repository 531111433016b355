import type { DesiredHolder, Grant } from "../model/desired-state.js";
import { type Holder, holderLabel } from "../model/holder.js";
import { label, type Named } from "../model/named.js";
import { managementUnder, type Ownership } from "../model/ownership.js";
import { fileAndLine } from "../model/place.js";
import type { Problems } from "../model/problems.js";

/** Finds the grants to one holder that contradict each other, or the dimension's `ignore`. */
export function checkGrants(
  dimension: Named,
  ownership: Ownership,
  holders: Iterable<DesiredHolder & Holder>,
  problems: Problems,
): void {
  const management = managementUnder(ownership);
  for (const holder of holders) {
    // Without a portal, a user who is given by email has neither a name nor a real id.
    const nameless = holder.name === null && holder.id < 0;
    const who = (): string => `${nameless ? "a user given by email" : holderLabel(holder)} on ${label(dimension)}`;
    if (management(holder) === "ignored") {
      const hint = 'Take the holder out of this grant, or out of "ignore".';
      for (const place of holder.namedAt) problems.error("ignored-holder", place, `"ignore" covers ${who()}`, hint);
    }
    if (holder.grants.length < 2) continue;
    const active = holder.grants.filter((grant) => !grant.expired);
    checkScopes(active, who, problems);
    checkIdle(holder, active, who, problems);
  }
}

function checkScopes(grants: Grant[], who: () => string, problems: Problems): void {
  const inherited = grants.find((grant) => grant.scope === "inherited");
  const specific = grants.find((grant) => grant.scope === "specific");
  if (!inherited || !specific) return;
  const places = `inherited at ${fileAndLine(inherited.place)} and specific at ${fileAndLine(specific.place)}`;
  const hint = "The portal keeps one scope for a holder. Keep one grant, or give the values through another group.";
  problems.error("scope-conflict", specific.place, `The scope of ${who()} is ${places}`, hint);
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
