import { memoize } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import type { HolderId } from "../model/holder.js";
import type { Membership } from "../model/membership.js";
import { byName, label } from "../model/named.js";

export interface Person {
  id: number;
  name: string;
  /** The person's place in alphabetical order. */
  seat: number;
  admin: boolean;
  /** The edit right means nothing to a Regular user. */
  mayEdit: boolean;
  /** How the person sees everything whatever is granted, such as "as an Admin". */
  exempt: string | null;
}

/** Everyone behind some holders, in alphabetical order. Those who cannot sign in, or no longer exist, are left out. */
export class Roster {
  readonly people: readonly Person[];
  readonly names: readonly string[];
  readonly #seats: Map<number, number>;
  readonly #members: (group: number) => number[];

  constructor(holders: Iterable<HolderId>, directory: Directory, membership: Membership) {
    const ids = new Set<number>();
    const groups = new Set<number>();
    for (const { kind, id } of holders) (kind === "user" ? ids : groups).add(id);
    for (const id of groups) for (const user of membership.peopleIn({ kind: "group", id })) ids.add(user);

    const { user: users } = directory;
    this.people = [...ids]
      .filter((id) => (users.get(id) ? !users.get(id)?.disabled : users.refusal !== null))
      .map(users.named)
      .sort(byName)
      .map((user, seat) => ({
        id: user.id,
        name: label(user),
        seat,
        admin: users.get(user.id)?.type === "admin",
        mayEdit: users.get(user.id)?.type !== "regular",
        exempt: exemption(user.id, directory, membership),
      }));
    this.names = this.people.map(({ name }) => name);
    this.#seats = new Map(this.people.map(({ id, seat }) => [id, seat]));
    this.#members = memoize((id) =>
      [...membership.peopleIn({ kind: "group", id })].flatMap((user) => this.#seats.get(user) ?? []),
    );
  }

  seatsBehind({ kind, id }: HolderId): readonly number[] {
    if (kind === "group") return this.#members(id);
    const seat = this.#seats.get(id);
    return seat === undefined ? [] : [seat];
  }
}

function exemption(user: number, directory: Directory, membership: Membership): string | null {
  if (directory.user.get(user)?.type === "admin") return "as an Admin";
  const [group] = [...membership.groupsOf(user)]
    .filter((id) => directory.group.get(id)?.allAccess)
    .map(directory.group.named)
    .sort(byName);
  return group ? `through the All Access group ${label(group)}` : null;
}
