import type { ParentSource } from "./hierarchy.js";
import type { Named } from "./named.js";

export const LIST_KINDS = ["groups", "users", "dimensions", "values"] as const;
export type ListKind = (typeof LIST_KINDS)[number];

/** A field is null where the portal does not say, and absent where that kind of entry has none. */
export interface ListEntry {
  id: number;
  name: string;
  /** How to write it in a manifest, as YAML that can mean nothing else. */
  reference: string;
  allAccess?: boolean;
  fullName?: string | null;
  email?: string | null;
  type?: "regular" | "power" | "admin" | null;
  disabled?: boolean;
  /** Of a dimension or a value. */
  parent?: Named | null;
  /** Of a value. */
  parentSource?: ParentSource | null;
  /** Of a value. */
  dimension?: Named;
  key?: string | null;
}

/** Some of the portal's names. */
export interface NameList {
  version: 1;
  portal: string;
  /** The time of the snapshot, if the list is from one. */
  snapshotTime?: string;
  list: ListKind;
  entries: ListEntry[];
}
