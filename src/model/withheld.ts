import type { NamedAccess } from "./access.js";
import type { Holder, HolderKind } from "./holder.js";
import type { Named } from "./named.js";

/** Something that a run leaves undone. */
export interface Withheld {
  dimension: Named;
  /** Null where it concerns no one holder. */
  holder: Holder | null;
  /**
   * `expiry`: access that an expired grant may have given stays. `name`: nothing is held back today, but the name no
   * longer means what the lock records.
   */
  what: "grant" | "revocation" | "expiry" | "name";
  /** The part that is not given, or not taken. */
  access: NamedAccess | null;
  /**
   * `skipped`: the name is unknown. `unknown-parent`: an `under` pattern may cover the values. `other-file`: a manifest
   * outside the run's paths grants it. `removed-in-portal`: the run has `noRegrant`. The last three come only from
   * `keepGoing`.
   */
  cause:
    | "renamed"
    | "name-taken"
    | "skipped"
    | "unknown-parent"
    | "other-file"
    | "removed-in-portal"
    | "rule"
    | "guard"
    | "error";
  /** The name, the rule or the file that is the cause, as the manifest writes it. */
  name: string;
  /** A clause, which is the same for all that one cause holds back. */
  reason: string;
  /** The command or the edit that clears it. Absent in older saved plans. */
  fix?: string;
  /** When an apply first withheld it, if one has. ISO 8601, in UTC. */
  since?: string;
  file: string;
  line: number;
}

/** False for a name that holds nothing back, and for access that another manifest rightly grants. */
export function isHeldBack({ what, cause }: Withheld): boolean {
  return what !== "name" && cause !== "other-file";
}

/** A holder in a table with `unknown: wait` who has no account yet. */
export interface Waiting {
  dimension: Named;
  kind: HolderKind;
  /** As the table writes it. */
  name: string;
  /** When an apply first met the name, if one has. ISO 8601, in UTC. */
  since?: string;
  file: string;
  line: number;
}
