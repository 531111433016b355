import type { Access, Surplus } from "./access.js";
import type { Grant } from "./desired-state.js";

/**
 * Which of a holder's grants explain each piece of its access on one dimension. Every command asks here, so that
 * `explain`, `drift`, `adopt` and `apply --expired-only` cannot disagree about what has expired.
 *
 * A grant that is still running explains all that it covers, so `all` explains a single value too. An expired grant
 * explains only what dimsync would have written for it. If a user's grant of `all` has expired and the portal gives
 * them EMEA alone, someone set that by hand: it is undeclared, and the expiry does not end it.
 */

export interface ExplainedPiece {
  status: "declared" | "expired" | "undeclared";
  /** The running grants that give it or, where there is none, the expired ones. */
  grants: readonly Grant[];
}

export interface Attribution {
  /** The mapping itself, with its scope. */
  scope: ExplainedPiece;
  edit: ExplainedPiece;
  value(id: number): ExplainedPiece;
}

/** `access` is usually what the holder has in the portal. Ask only about the pieces that it has. */
export function attribute(access: Access | null, grants: readonly Grant[]): Attribution {
  const explain = (wrote: (grant: Grant) => boolean, covers = wrote): ExplainedPiece => {
    const running = grants.filter((grant) => !grant.expired && covers(grant));
    if (running.length > 0) return { status: "declared", grants: running };
    const ended = grants.filter((grant) => grant.expired && wrote(grant));
    return { status: ended.length > 0 ? "expired" : "undeclared", grants: ended };
  };
  const orAll = (wrote: (grant: Grant) => boolean): ExplainedPiece =>
    explain(wrote, (grant) => grant.scope === "all" || wrote(grant));
  return {
    scope: orAll((grant) => grant.scope === access?.scope),
    edit: explain((grant) => grant.edit),
    value: (id) => orAll((grant) => grant.values.has(id)),
  };
}

/** Each piece of a part of the access. */
export function piecesOf(attribution: Attribution, { scope, edit, values }: Surplus): ExplainedPiece[] {
  return [...values.map(attribution.value), ...(scope ? [attribution.scope] : []), ...(edit ? [attribution.edit] : [])];
}

/**
 * The grants with one status that stand behind a part of the access. Where the part has values, its mapping is only
 * there to hold them, so a grant of other values does not count.
 */
export function grantsBehind(attribution: Attribution, part: Surplus, status: ExplainedPiece["status"]): Grant[] {
  const scope = part.scope === "specific" && part.values.length > 0 ? null : part.scope;
  const matching = piecesOf(attribution, { ...part, scope }).filter((each) => each.status === status);
  return [...new Set(matching.flatMap(({ grants }) => grants))];
}

/** The access without the pieces that only expired grants explain. An expired scope leaves a mapping with no values. */
export function withoutExpired(access: Access, grants: readonly Grant[]): Access {
  const { scope, edit, value } = attribute(access, grants);
  return {
    scope: scope.status === "expired" ? "specific" : access.scope,
    edit: access.edit && edit.status !== "expired",
    values: new Set([...access.values].filter((id) => value(id).status !== "expired")),
  };
}
