import { entryOf } from "./collections.js";
import type { HolderId } from "./holder.js";

export interface Member {
  user: number;
  group: number;
}

const NONE: ReadonlySet<number> = new Set();

/** Who is in which group. */
export class Membership {
  readonly #users = new Map<number, Set<number>>();
  readonly #groups = new Map<number, Set<number>>();

  constructor(members: Iterable<Member>) {
    for (const { user, group } of members) {
      entryOf(this.#users, group, () => new Set()).add(user);
      entryOf(this.#groups, user, () => new Set()).add(group);
    }
  }

  *all(): Generator<Member> {
    for (const [group, users] of this.#users) for (const user of users) yield { user, group };
  }

  /** How many members each group has, by its id. */
  counts(): Record<string, number> {
    return Object.fromEntries(Array.from(this.#users, ([group, users]) => [group, users.size]));
  }

  groupsOf(user: number): ReadonlySet<number> {
    return this.#groups.get(user) ?? NONE;
  }

  peopleIn({ kind, id }: HolderId): Iterable<number> {
    return kind === "user" ? [id] : (this.#users.get(id) ?? NONE);
  }

  /** Every holder whose grants reach this person, the person first. */
  holdersOf(user: number): HolderId[] {
    return [{ kind: "user", id: user }, ...[...this.groupsOf(user)].map((id): HolderId => ({ kind: "group", id }))];
  }
}
