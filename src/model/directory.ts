import { Catalog, type Entry } from "./catalog.js";
import { memoize } from "./collections.js";
import type { Holder, HolderId } from "./holder.js";

export interface UserEntry extends Entry {
  fullName?: string;
  type?: "regular" | "power" | "admin";
  disabled?: boolean;
  /** `dimension/access` lists them, so they are no Admin. Set only where that had to be read. */
  ordinary?: boolean;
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

export interface ValueEntry extends Entry {
  /** The fields of its row that may name its parent. The hierarchy is worked out from them. */
  parentFields?: Record<string, string> | undefined;
}

/** The portal's names. */
export interface Directory {
  dimension: Catalog<DimensionEntry>;
  group: Catalog<GroupEntry>;
  user: Catalog<UserEntry>;
  values(dimension: number): Catalog<ValueEntry>;
  /** By `nameKey`, the names that the lists lack and that were looked for another way: whether that proved them deleted. */
  provedDeleted?: ReadonlyMap<string, boolean> | undefined;
}

/** A dimension, group, user or value, by its id. A value also has its dimension. */
export interface NameId {
  subject: "dimension" | "group" | "user" | "value";
  id: number;
  dimension?: number | null;
}

export function nameKey({ subject, id }: NameId): string {
  return `${subject}:${id}`;
}

/** The name is missing from its list, and the portal gave no second proof that it has been deleted. */
export function isUnconfirmed({ provedDeleted }: Directory, subject: NameId["subject"], id: number): boolean {
  return provedDeleted?.get(nameKey({ subject, id })) === false;
}

/**
 * Without the names that stand in for a refused list. Those are only the ones in use, and cannot rule out an ambiguity.
 */
export function listedOnly(directory: Directory): Directory {
  const listed = <T extends Entry>(catalog: Catalog<T>): Catalog<T> =>
    catalog.refusal === null ? catalog : new Catalog<T>([], catalog.refusal);
  const { dimension, group, user, values } = directory;
  return { dimension, group: listed(group), user: listed(user), values: memoize((id: number) => listed(values(id))) };
}

export function holderOf(directory: Directory, { kind, id }: HolderId): Holder {
  return { kind, ...directory[kind].named(id) };
}

/** Only an Admin is sure to be shown every value, and only an Admin may list users. */
export function listsEveryValue({ user, values }: Directory, dimension: number): boolean {
  return user.refusal === null && values(dimension).refusal === null;
}

/** Only Admins may list users, and they are refused too where their application may not manage users. */
export function callerMayBeAdmin({ user }: Directory): boolean {
  return user.refusal === null || user.refusal.includes("User Management");
}

/** Only a whole list shows that something is gone. */
export function isHolderGone(directory: Directory, { kind, id }: HolderId): boolean {
  return directory[kind].refusal === null && !directory[kind].get(id);
}

/** Anyone but an Admin is shown only the values that they see. */
export function mayListEveryValue(directory: Directory, dimension: number): boolean {
  return directory.values(dimension).refusal === null && callerMayBeAdmin(directory);
}

export function isValueGone(directory: Directory, dimension: number, value: number): boolean {
  return mayListEveryValue(directory, dimension) && !directory.values(dimension).get(value);
}

export function isDimensionGone({ dimension }: Directory, id: number): boolean {
  return dimension.refusal === null && !dimension.get(id);
}
