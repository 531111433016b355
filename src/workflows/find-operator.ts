import { callerMayBeAdmin } from "../model/directory.js";
import type { HolderId } from "../model/holder.js";
import type { Membership } from "../model/membership.js";
import type { Operator } from "../plan/self-lockout.js";
import type { CrossCheck } from "./cross-check.js";

/** The user that the run signs in as, unless they are an Admin or nothing that was read tells. */
export function findOperator(name: string | undefined, known: CrossCheck, members: Membership | null): Operator | null {
  const { directory, accessLists } = known;
  const [user, other] = name?.trim() ? directory.user.find("name", name) : [];
  if (!user || other || user.type === "admin") return null;

  const listed = [...accessLists.values()].flatMap((list) => list.people).filter((one) => one.user.id === user.id);
  // `all_users` leaves Admins out, so whoever is in it is none.
  if (user.type === undefined && callerMayBeAdmin(directory) && listed.length === 0) return null;

  const sources = listed.flatMap((one) => one.groups.map(({ id }) => id));
  const ids = new Set([...(members?.groupsOf(user.id) ?? []), ...sources]);
  const holders = Array.from(ids, (id): HolderId => ({ kind: "group", id }));
  return { user: directory.user.named(user.id), holders: [{ kind: "user", id: user.id }, ...holders] };
}
