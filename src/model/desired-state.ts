import { type Access, sumAccess } from "./access.js";
import type { HolderId, HolderKey } from "./holder.js";
import type { Named } from "./named.js";
import type { Ownership } from "./ownership.js";
import { lineOf, type Place } from "./place.js";

/** A grant of a manifest with its names resolved. All the holders that it names share one object. */
export interface Grant extends Access {
  place: Place;
  reason: string | null;
  /** Milliseconds since the epoch. */
  expires: number | null;
  expired: boolean;
}

export interface DesiredHolder extends HolderId {
  /** Expired ones included. */
  grants: Grant[];
}

export interface DesiredDimension {
  dimension: Named;
  /** Where a manifest first lists it. */
  place: Place;
  ownership: Ownership;
  holders: Map<HolderKey, DesiredHolder>;
}

export type DesiredState = DesiredDimension[];

export function desiredAccess(grants: readonly Grant[]): Access | null {
  return sumAccess(grants.filter((grant) => !grant.expired));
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
