import type { Directory, UserEntry } from "../model/directory.js";
import type { Named } from "../model/named.js";

/** A user as explain and the review show one. Null is what the portal does not tell. */
export interface Account extends Named {
  fullName: string | null;
  type: NonNullable<UserEntry["type"]> | null;
  disabled: boolean | null;
}

export function accountOf({ user }: Directory, id: number): Account {
  const { fullName, type = null, disabled = user.refusal === null ? false : null } = user.get(id) ?? {};
  const { name, ambiguous } = user.named(id);
  return { id, name, ...(ambiguous && { ambiguous }), fullName: fullName || null, type, disabled };
}
