/**
 * What must become of one holder's grants for them to add up to its live access.
 *
 * A grant that gives too much is narrowed, and keeps its reason and its expiry. What is then lacking goes into a plain
 * grant that the holder has to itself, or else into a new one: a reason or an expiry never comes to cover more than
 * it was written for.
 */

import type { GrantTerms } from "../edit/rewrite-grants.js";
import { type Access, isNothing, NO_VALUES, sameAccess, sumAccess, surplus } from "../model/access.js";
import { attribute, withoutExpired } from "../model/attribute.js";
import { desiredAccess, type Grant } from "../model/desired-state.js";
import { isInTable } from "../model/place.js";

interface Rewrite {
  /** Null takes the holder out of the grant. */
  access: Access | null;
  /** The grant gives something anew, and so takes the terms. */
  renewed: boolean;
}

export interface Adoption {
  rewrites: Map<Grant, Rewrite>;
  /** For a new grant. */
  addition: Access | null;
  /** Rows of tables that give more than the holder has. */
  rows: Grant[];
  /** Expired grants whose access is still live, and was not taken in. */
  lapsed: Grant[];
  /** Grants with another scope than the live access. Rewriting them would lose what was approved, so nothing is. */
  approved: Grant[];
}

/** `canGrow` says whether more may be written into a grant, given whether it is rewritten anyway. */
export function adoptionOf(
  live: Access | null,
  grants: readonly Grant[],
  terms: GrantTerms,
  canGrow: (grant: Grant, rewritten: boolean) => boolean,
): Adoption {
  const active = grants.filter((grant) => !grant.expired);
  const expired = grants.filter((grant) => grant.expired);
  const target = terms.expires === null ? stillWanted(live, grants) : live;
  const lapsed = sameAccess(live, target) ? [] : expired;
  const tooWide = active.filter((grant) => !sameAccess(narrowed(grant, target, active), grant));
  const rows = tooWide.filter(({ place }) => isInTable(place));
  const rewrites = new Map<Grant, Rewrite>();
  const approved = tooWide.filter((grant) => !isInTable(grant.place) && wouldReplace(grant, target, terms));
  const adoption = { rewrites, addition: null, rows, lapsed, approved };
  // Beside the values that a table lists, `inherited` would be an error.
  if (approved.length > 0 || (target?.scope === "inherited" && rows.length > 0)) return adoption;

  const written = active.filter(({ place }) => !isInTable(place));
  for (const grant of written.filter((each) => tooWide.includes(each))) {
    const access = narrowed(grant, target, active);
    rewrites.set(grant, { access, renewed: !isNothing(surplus(access, grant)) });
  }
  if (!target) return adoption;

  const now = (grant: Grant): Access | null => (rewrites.get(grant) ?? { access: grant.expired ? null : grant }).access;
  const total = (without?: Grant): Access | null =>
    sumAccess(grants.flatMap((each) => (each !== without && now(each)) || []));
  for (const grant of terms.expires === null ? [] : expired) {
    const stillLive = grant.scope === target.scope && isNothing(surplus(grant, target));
    if (stillLive && !isInTable(grant.place) && !isNothing(surplus(grant, total()))) {
      rewrites.set(grant, { access: grant, renewed: true });
    }
  }

  const plain = terms.reason === null && terms.expires === null;
  const home = written.find((grant) => {
    const fits = now(grant)?.scope === target.scope || (target.scope === "all" && total()?.scope !== "all");
    return plain && fits && grant.reason === null && grant.expires === null && canGrow(grant, rewrites.has(grant));
  });
  if (target.scope === "all" && total()?.scope !== "all" && terms.expires === null) {
    // Beside all values for good, these would add nothing.
    const idle = written.filter((grant) => grant !== home && (!now(grant)?.edit || grant.expires === null));
    for (const grant of idle) rewrites.set(grant, { access: null, renewed: false });
  }
  const inherits = grants.some((grant) => now(grant)?.scope === "inherited");
  let addition = lacking(target, total(), inherits);
  const homeAccess = home && now(home);
  if (addition && home && homeAccess) {
    rewrites.set(home, { access: sumAccess([homeAccess, addition]), renewed: false });
    addition = null;
  }

  for (const [grant, { access }] of rewrites) {
    if (access?.scope !== "specific" || access.values.size > 0) continue;
    const others = sumAccess([total(grant) ?? [], addition ?? []].flat());
    if (isNothing(surplus(access, others))) rewrites.set(grant, { access: null, renewed: false });
  }
  return { ...adoption, addition };
}

/** Live access without the part that only expired grants explain. */
function stillWanted(live: Access | null, grants: readonly Grant[]): Access | null {
  if (!live) return null;
  const rest = withoutExpired(live, grants);
  if (attribute(live, grants).scope.status !== "expired") return rest;
  const declared = desiredAccess(grants);
  // An expired `all` or `inherited` hides whatever the running grants give.
  if (live.scope !== "specific" && declared) return { ...declared, edit: rest.edit };
  return declared || rest.edit || rest.values.size > 0 ? rest : null;
}

/**
 * Listed and inherited values do not compare, so a grant that is turned from one into the other gives something new. Its
 * reason and its end were not written for that, and a permanent grant must not become a temporary one.
 */
function wouldReplace(grant: Grant, target: Access | null, terms: GrantTerms): boolean {
  const gives = surplus(target && { ...target, edit: false }, grant);
  const turned = target !== null && target.scope !== "all" && target.scope !== grant.scope && !isNothing(gives);
  return turned && (grant.reason !== null || grant.expires !== null || terms.expires !== null);
}

/** A grant cut down to the target, or given its scope where the two do not compare. */
function narrowed(grant: Grant, target: Access | null, active: readonly Grant[]): Access | null {
  if (!target) return null;
  const edit = grant.edit && target.edit;
  if (target.scope === "all") return { ...grant, edit };
  const elsewhere = (id: number): boolean => active.some(({ values, expires }) => expires === null && values.has(id));
  const kept = [...target.values].filter((id) => (grant.scope === "specific" ? grant.values.has(id) : !elsewhere(id)));
  return { scope: target.scope, edit, values: new Set(kept) };
}

/** The least grant that brings some access up to the target. */
function lacking(target: Access, held: Access | null, inherits: boolean): Access | null {
  const missing = surplus(target, held);
  if (isNothing(missing)) return null;
  const scope = missing.scope ?? (inherits ? "inherited" : "specific");
  return { scope, edit: missing.edit, values: missing.values.length > 0 ? new Set(missing.values) : NO_VALUES };
}
