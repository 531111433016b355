import type { NamedAccess } from "./access.js";
import type { Holder } from "./holder.js";
import type { Named } from "./named.js";

/** Something that a run leaves undone because a name is in doubt. Any one of them is drift. */
export interface Withheld {
  dimension: Named;
  /** Null where it concerns no one holder. */
  holder: Holder | null;
  /**
   * `expiry`: access that an expired grant may have given stays.
   * `name`: nothing is held back today, but the name no longer means what the lock records.
   */
  what: "grant" | "revocation" | "expiry" | "name";
  /** The part that is not given, or not taken. */
  access: NamedAccess | null;
  /** `skipped`: the name is unknown. `unknown-parent`: an `under` pattern may cover the values. */
  cause: "renamed" | "name-taken" | "skipped" | "unknown-parent";
  /** As the manifest writes it. */
  name: string;
  /** A clause, which is the same for all that one name holds back. */
  reason: string;
  file: string;
  line: number;
}
