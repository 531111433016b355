import type { Holder } from "./holder.js";
import type { Named } from "./named.js";
import type { People } from "./people.js";

/** One thing that changed in the portal, and so changed what someone sees. */
export type Cause =
  /** The holder's rows changed, on this dimension, which may lie above the one where it shows. */
  | { kind: "grant"; action: "added" | "changed" | "removed"; holder: Holder; dimension: Named }
  | { kind: "joined" | "left" | "made-all-access" | "no-longer-all-access" | "group-deleted"; group: Named }
  | { kind: "new-value" | "deleted-value" }
  /** `value` is the one that is gained or lost, or one above it. Nulls where the hierarchy is not known. */
  | { kind: "moved-value"; value: Named | null; from: Named | null; to: Named | null }
  | { kind: "new-account" | "deleted-account" | "enabled" | "disabled" }
  | { kind: "made-admin" | "no-longer-admin" | "made-power-user" | "no-longer-power-user" }
  /** The portal's own answer changed, and nothing else in the snapshots says why. */
  | { kind: "unexplained" };

/** Some people, what they all gained or lost, and why. */
export interface AccessChange {
  effect: "gain" | "lose";
  /**
   * `admin`: the rights of an Admin. `all`: every value, now and later; `values` then holds those that this added or
   * took away. `inherited`: inherited values that the snapshots cannot name.
   */
  what: "admin" | "all" | "edit" | "values" | "inherited";
  /** Null for `admin`. */
  dimension: Named | null;
  values: Named[];
  /** With a loss of `all`: the values that they still see. */
  kept: Named[];
  people: Named[];
  /** At least one. */
  causes: Cause[];
  /** These people also inherit values that the snapshots cannot name, which may cover the same ones. */
  unlessInherited: boolean;
}

/** Admin rights, `all` and edit reach further than any list of values. */
export function isWide({ what }: Pick<AccessChange, "what">): boolean {
  return what === "admin" || what === "all" || what === "edit";
}

/** A value that lies under another parent than before. */
export interface Move {
  dimension: Named;
  value: Named;
  /** Null where that snapshot only shows that it is not the parent in the other one. */
  from: Named | null;
  to: Named | null;
  /** The people who gained or lost the value, or values under it, because it moved. */
  gained: Named[];
  lost: Named[];
}

/** Who gained and lost what between two snapshots. */
export interface Diff {
  version: 1;
  portal: string;
  /** When the two were taken, as ISO times. */
  before: string;
  after: string;
  changed: boolean;
  /** Gains of Admin rights, of `all` and of edit, then other gains, then losses. Never cut. */
  changes: AccessChange[];
  /** A move counts here even if it changed nobody's access. */
  moves: Move[];
  people: People;
  /** A sentence for each thing that could not be compared. */
  missing: string[];
}
