import { type Access, NO_VALUES } from "../model/access.js";
import type { Grant } from "../model/desired-state.js";

/**
 * A holder's live access without what only its expired grants give. `wanted` is what its other grants give. Nothing
 * is added, and what was given by hand stays. `inherits` tells whether the holder is known to see a value today.
 */
export function withoutExpired(
  live: Access | null,
  wanted: Access | null,
  grants: readonly Grant[],
  inherits: (value: number) => boolean,
): Access | null {
  const ended = grants.filter((grant) => grant.expired);
  if (!live || ended.length === 0) return live;
  const edit = live.edit && (Boolean(wanted?.edit) || !ended.some((grant) => grant.edit));
  const covered = wanted?.scope === "all" || (live.scope !== "specific" && wanted?.scope === live.scope);
  if (covered || !ended.some((grant) => grant.scope === live.scope)) return { ...live, edit };
  if (live.scope === "all" && wanted) return { ...wanted, edit };

  const stays = (value: number): boolean =>
    Boolean(wanted?.values.has(value)) || !ended.some((grant) => grant.values.has(value));
  const values =
    live.scope === "specific" ? [...live.values].filter(stays) : [...(wanted?.values ?? NO_VALUES)].filter(inherits);
  return values.length > 0 || edit || wanted ? { scope: "specific", edit, values: new Set(values) } : null;
}
