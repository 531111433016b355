import { type Access, NO_VALUES } from "../model/access.js";
import { attribute, withoutExpired } from "../model/attribute.js";
import { type DesiredHolder, targetOf } from "../model/desired-state.js";

/**
 * What a holder is to have once its expired grants are ended. Nothing is added, and what was given by hand stays.
 * `inherits` tells whether the holder is known to see a value today.
 */
export function afterExpiries(
  live: Access | null,
  holder: DesiredHolder,
  inherits: (value: number) => boolean,
): Access | null {
  if (!live || !holder.grants.some(({ expired }) => expired)) return live;
  const wanted = targetOf(holder);
  const left = withoutExpired(live, holder.grants);
  // The target also has what is withheld, which stays even where its grant has expired.
  const edit = left.edit || (live.edit && Boolean(wanted?.edit));
  if (left.scope !== "specific" || (live.scope !== "specific" && wanted?.scope === live.scope))
    return { ...live, edit };
  if (live.scope === "all") return wanted ? { ...wanted, edit } : edit ? { ...left, edit } : null;
  const values =
    live.scope === "specific"
      ? [...live.values].filter((value) => left.values.has(value) || wanted?.values.has(value))
      : [...(wanted?.values ?? NO_VALUES)].filter(inherits);
  const isEnded = attribute(live, holder.grants).scope.status === "expired" && values.length === 0 && !edit && !wanted;
  return isEnded ? null : { scope: "specific", edit, values: new Set(values) };
}
