import type { DesiredHolder, DesiredState } from "../model/desired-state.js";
import { type Directory, holderOf } from "../model/directory.js";
import { holderLabel } from "../model/holder.js";
import { label } from "../model/named.js";
import type { Problems } from "../model/problems.js";

/** Finds the grants that, by the portal's own word, cannot mean what they say. */
export function checkMeaning(desired: DesiredState, directory: Directory, problems: Problems): void {
  for (const { dimension, holders } of desired) {
    const { parent, userMap } = directory.dimension.get(dimension.id) ?? {};
    const why = parent === null ? "has no parent dimension to inherit from" : "uses a user map, and so cannot inherit";
    for (const holder of holders.values()) {
      checkHolder(holder, directory, problems);
      for (const { scope, expired, place } of parent === null || userMap ? holder.grants : []) {
        if (scope !== "inherited" || expired) continue;
        problems.error("no-parent", place, `${label(dimension)} ${why}`, "Use scope: all, or list the values.");
      }
    }
  }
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
      const hint = 'If they have left, take them out of the grant. "dimsync tidy --disabled" does that for all.';
      problems.warn("disabled-user", place, `${who()} is disabled`, hint);
    }
  }
}
