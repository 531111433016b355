import { type HolderId, type HolderKey, holderKey } from "../model/holder.js";
import type { Membership } from "../model/membership.js";

/** Someone for whom the promises must hold: a user, a group as such, or a member of whom we know nothing. */
export type Person = HolderId | "anyone";

export function peopleBehind(holder: HolderId, membership: Membership | null): Person[] {
  if (holder.kind === "user") return [holder];
  if (!membership) return [holder, "anyone"];
  return [holder, ...Array.from(membership.peopleIn(holder), (id): Person => ({ kind: "user", id }))];
}

/** A set of holders, asked whether it reaches a person. Without membership, any user may be in any group. */
export class Crowd {
  readonly #membership: Membership | null;
  readonly #holders = new Set<HolderKey>();
  #hasGroup = false;

  constructor(membership: Membership | null) {
    this.#membership = membership;
  }

  add(holder: HolderId): void {
    this.#holders.add(holderKey(holder));
    this.#hasGroup ||= holder.kind === "group";
  }

  reaches(person: Person): boolean {
    if (person === "anyone") return this.#holders.size > 0;
    if (this.#holders.has(holderKey(person))) return true;
    if (person.kind === "group" || !this.#hasGroup) return false;
    return this.#membership?.holdersOf(person.id).some((holder) => this.#holders.has(holderKey(holder))) ?? true;
  }
}
