import type { Catalog, Entry } from "./catalog.js";
import type { Holder, HolderId } from "./holder.js";

export interface UserEntry extends Entry {
  fullName?: string;
  type?: "regular" | "power" | "admin";
  disabled?: boolean;
}

export interface GroupEntry extends Entry {
  allAccess?: boolean;
}

export interface DimensionEntry extends Entry {
  /** Null: it has none. Absent: the portal does not say. */
  parent?: number | null;
  /** A user map fills its user grants. Absent: the portal does not say. */
  userMap?: boolean;
}

/** The portal's names. */
export interface Directory {
  dimension: Catalog<DimensionEntry>;
  group: Catalog<GroupEntry>;
  user: Catalog<UserEntry>;
  values(dimension: number): Catalog;
}

export function holderOf(directory: Directory, { kind, id }: HolderId): Holder {
  return { kind, ...directory[kind].named(id) };
}

/** False only where the portal's word rules it out. */
export function mayBeAbove(directory: Directory, upper: number, lower: number): boolean {
  const seen = new Set<number>();
  for (let at = lower; upper !== lower && !seen.has(at); ) {
    seen.add(at);
    const parent = directory.dimension.get(at)?.parent;
    if (parent === undefined || parent === upper) return true;
    if (parent === null) break;
    at = parent;
  }
  return false;
}

/** Only Admins may list users, and they are refused too where their application may not manage users. */
export function callerMayBeAdmin({ user }: Directory): boolean {
  return user.refusal === null || user.refusal.includes("User Management");
}
