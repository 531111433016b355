import type { DesiredDimension, DesiredHolder } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { holderLabel } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import { matchesEveryone } from "../model/ownership.js";
import { isInTable } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import type { ResolvedDimension } from "./resolve.js";

/** Finds the grants that, by the portal's own word, cannot mean what they say. */
export function checkMeaning(
  desired: readonly ResolvedDimension[],
  directory: Directory,
  live: LiveState,
  problems: Problems,
): void {
  for (const on of desired) {
    if (directory.dimension.get(on.dimension.id)?.userMap) checkLeftToMap(on, problems);
    const fault = whyNotInherited(on.dimension, directory, live);
    for (const holder of on.holders.values()) {
      checkHolder(holder, directory, problems);
      for (const { scope, expired, place } of holder.grants) {
        if (!fault || scope !== "inherited" || expired) continue;
        problems.error("no-parent", place, fault.message, fault.hint);
        on.faults.push({ holder, place, reason: fault.message });
      }
    }
  }
}

function whyNotInherited(
  dimension: Named,
  directory: Directory,
  live: LiveState,
): { message: string; hint: string } | null {
  const { parent, userMap } = directory.dimension.get(dimension.id) ?? {};
  const hint = "List the values, or write scope: all if every one is meant.";
  if (parent === null) return { message: `${label(dimension)} has no parent dimension to inherit from`, hint };
  // That there is a map is a guess, and a mapping that inherits there today counts for more.
  if (!userMap || [...holdingsOn(live, dimension.id).values()].some(({ mapping }) => mapping?.scope === "inherited"))
    return null;
  return {
    message: `${label(dimension)} uses a user map, and so cannot inherit`,
    hint: `${hint} If it has no map, make the first inherited grant by hand in the portal.`,
  };
}

function checkLeftToMap(
  { dimension, ownership: { manage, ignore }, place }: DesiredDimension,
  problems: Problems,
): void {
  if (manage === "listed" || ignore.user.some((entry) => typeof entry === "string" && matchesEveryone(entry))) return;
  const message = `A user map seems to feed ${label(dimension)}, and an apply revokes what the map grants`;
  problems.warn("user-map", place, message, 'Check that in the portal. If so, add ignore: { users: ["*"] }.');
}

function checkHolder(holder: DesiredHolder, directory: Directory, problems: Problems): void {
  const user = holder.kind === "user" ? directory.user.get(holder.id) : undefined;
  const allAccess = holder.kind === "group" && directory.group.get(holder.id)?.allAccess;
  const who = (): string => `The ${holderLabel(holderOf(directory, holder))}`;
  for (const [index, { edit, expired }] of holder.grants.entries()) {
    if (expired) continue;
    const place = holder.namedAt[index] ?? null;
    if (user?.type === "admin" || allAccess) {
      const message = `${who()} is ${user ? "an Admin" : "an All Access group"}, and sees every value whatever is granted`;
      problems.warn("sees-everything", place, message, "To limit what they see, change that in the portal.");
    }
    if (edit && user?.type === "regular") {
      const message = `${who()} is a Regular user, and only Power Users can edit`;
      problems.warn("edit-for-regular-user", place, message, 'Delete "edit", or make them a Power User.');
    }
    if (user?.disabled) {
      const hint =
        place && isInTable(place)
          ? 'If they have left, have this row deleted. Until then, "dimsync revoke --everything" overrides it.'
          : 'If they have left, take them out of the grant. "dimsync tidy --disabled" does that for all.';
      problems.warn("disabled-user", place, `${who()} is disabled`, hint);
    }
  }
}
