import { type Access, hasContent, sumAccess } from "./access.js";
import type { Holder, HolderId, HolderKey } from "./holder.js";
import type { Named } from "./named.js";
import type { Ownership } from "./ownership.js";
import { lineOf, type Place } from "./place.js";
import type { Waiting, Withheld } from "./withheld.js";

/** A grant of a manifest with its names resolved. All the holders that it names share one object. */
export interface Grant extends Access {
  place: Place;
  reason: string | null;
  /** Milliseconds since the epoch. */
  expires: number | null;
  expired: boolean;
  /** The pattern that asks for a value, such as `match: "* Outlet"`, by value. One that is named too has none. */
  patterns?: ReadonlyMap<number, string>;
}

/** A grant to one holder whose start is still to come. */
interface UpcomingGrant {
  holder: Holder;
  grant: Grant;
  /** Milliseconds since the epoch. */
  starts: number;
}

/** A running entry under `revoked`, with its names resolved. */
export interface Revocation {
  place: Place;
  reason: string | null;
  /** It takes all that the holder has on the dimension. */
  whole: boolean;
  edit: boolean;
  values: ReadonlySet<number>;
}

export interface DesiredHolder extends HolderId {
  /** Expired ones included. What `revoked` takes has been taken out of them. */
  grants: Grant[];
  /** Where each of them names the holder. */
  namedAt: Place[];
  /** What a run aims for, where something is withheld. No grant need name such a holder. */
  target?: Access | null;
}

export interface DesiredDimension {
  dimension: Named;
  /** Where a manifest first lists it. */
  place: Place;
  ownership: Ownership;
  holders: Map<HolderKey, DesiredHolder>;
  upcoming: UpcomingGrant[];
  revoked: ReadonlyMap<HolderKey, readonly Revocation[]>;
  /** Every place where a manifest lists it. */
  listedAt: Place[];
  withheld: Withheld[];
  waiting: Waiting[];
  /** What the manifests name and the lock knows to be gone, with those names. Their rows give nobody anything. */
  gone: { values: ReadonlyMap<number, string>; holders: ReadonlyMap<HolderKey, string> };
}

export type DesiredState = DesiredDimension[];

export function desiredAccess(grants: readonly Grant[]): Access | null {
  return sumAccess(grants.filter((grant) => !grant.expired));
}

/** What a run should leave the holder with. */
export function targetOf({ grants, target }: DesiredHolder): Access | null {
  return target === undefined ? desiredAccess(grants) : target;
}

/** An access or a grant without what is revoked. Null where that leaves nothing, and the same object where it takes nothing. */
export function withoutRevoked<T extends Access>(access: T, revocations: readonly Revocation[] = []): T | null {
  if (revocations.length === 0) return access;
  if (revocations.some(({ whole }) => whole)) return null;
  const edit = access.edit && !revocations.some((each) => each.edit);
  const values = new Set([...access.values].filter((id) => !revocations.some((each) => each.values.has(id))));
  if (edit === access.edit && values.size === access.values.size) return access;
  const left = { ...access, edit, values };
  return hasContent(left) ? left : null;
}

/** The line of a manifest that stands behind a change or an access. */
export interface Origin {
  file: string;
  line: number;
  reason: string | null;
  /** ISO 8601, in UTC. */
  expires: string | null;
  expired: boolean;
}

export function originOf({ place, reason, expires, expired }: Omit<Grant, keyof Access>): Origin {
  const iso = expires === null ? null : new Date(expires).toISOString();
  return { file: place.source.file, line: lineOf(place), reason, expires: iso, expired };
}
