// Two snapshots may have been taken with different rights. What one of them was not shown must not pass for a change,
// so there it is taken to be as in the other, and a sentence says so.

import { Catalog, type Entry } from "../model/catalog.js";
import { memoize } from "../model/collections.js";
import { type Directory, mayListEveryValue } from "../model/directory.js";
import { Membership } from "../model/membership.js";
import type { Snapshot } from "../model/snapshot.js";

export function withGapsFilled(snapshot: Snapshot, other: Snapshot): Snapshot {
  const [own, theirs] = [snapshot.directory, other.directory];
  const directory: Directory = {
    dimension: filled(own.dimension, theirs.dimension),
    group: filled(own.group, theirs.group),
    user: filled(own.user, theirs.user),
    values: memoize((id: number) => filled(own.values(id), theirs.values(id), !mayListEveryValue(own, id))),
  };
  return { ...snapshot, directory, membership: membersFilled(snapshot, other) };
}

/** A name that was shown stays, because the other snapshot's may be from before or after a rename. */
function filled<T extends Entry>(list: Catalog<T>, from: Catalog<T>, isCut = list.refusal !== null): Catalog<T> {
  if (!isCut) return list;
  const others = Array.from(from.all(), (entry) => ({ ...entry, name: list.get(entry.id)?.name ?? entry.name }));
  return new Catalog([...list.all(), ...others], list.refusal);
}

/** Without the list of members, the portal names those of groups with a grant, but nobody who sees everything. */
function membersFilled({ members, membership, live }: Snapshot, other: Snapshot): Membership {
  if (members === "whole") return membership;
  const { group: groups, user: users } = other.directory;
  const hasGrant = memoize((group: number) => [...live.values()].some((held) => held.get(`group:${group}`)?.mapping));
  const seesEverything = (user: number): boolean =>
    users.get(user)?.type === "admin" || [...other.membership.groupsOf(user)].some((id) => groups.get(id)?.allAccess);
  const hidden = [...other.membership.all()].filter(({ user, group }) => !hasGrant(group) || seesEverything(user));
  return new Membership([...membership.all(), ...hidden]);
}

/** A sentence for each kind of change that cannot show between two snapshots. */
export function gapsBetween(earlier: Snapshot, later: Snapshot, dimensions: readonly number[]): string[] {
  const lacking = (lacks: (snapshot: Snapshot) => boolean, what: string, result: string): string[] => {
    const [first, second] = [lacks(earlier), lacks(later)];
    const who = first && second ? "Both snapshots lack" : `The ${first ? "first" : "second"} snapshot lacks`;
    return first || second ? [`${who} ${what}, so ${result}.`] : [];
  };
  return [
    later.time < earlier.time ? ["The second snapshot is the older one, so this reads backwards in time."] : [],
    lacking(
      ({ directory }) => directory.user.refusal !== null,
      "the list of users",
      "it does not show who was disabled, enabled or made an Admin",
    ),
    lacking(
      ({ members }) => members !== "whole",
      "the list of members",
      "whoever came to see everything, as in an All Access group, seems to have left their groups instead",
    ),
    lacking(
      ({ directory }) => directory.group.refusal !== null,
      "the list of groups",
      "it does not show which became an All Access group",
    ),
    lacking(
      ({ directory }) => dimensions.some((id) => !mayListEveryValue(directory, id)),
      "a whole list of values",
      "new and deleted values may not show",
    ),
  ].flat();
}
