import type { Access, Scope } from "./access.js";
import type { Origin } from "./desired-state.js";
import type { Diagnostic } from "./diagnostic.js";
import type { Holder } from "./holder.js";
import type { Stored } from "./live-state.js";
import type { Named } from "./named.js";
import type { Ownership } from "./ownership.js";
import type { People } from "./people.js";

export interface NamedAccess {
  scope: Scope;
  edit: boolean;
  values: Named[];
}

/** What happens to one holder on one dimension. */
export interface Change {
  /**
   * `grant` and `revoke` add and remove a whole mapping. `change` alters one, and can take access away too.
   * `clean` deletes dormant rows and nothing else.
   */
  action: "grant" | "change" | "revoke" | "clean";
  dimension: Named;
  holder: Holder;
  before: NamedAccess | null;
  after: NamedAccess | null;
  /** Values that the holder could not see before. */
  added: Named[];
  /** Values that the holder is no longer granted. */
  removed: Named[];
  /** Values of the dormant rows that go. */
  dormant: Named[];
  /** Someone may lose sight of a value between two calls. */
  gap: boolean;
  /** All that the holder loses was given by grants that have expired. */
  expired: boolean;
  /** When the first thing that this change gives expires. */
  validUntil: string | null;
  origins: Origin[];
  /** The portal's rows when the plan was made. */
  stored: Stored;
}

/** One write, as it is sent. */
export interface Call {
  wave: 1 | 2 | 3 | 4;
  method: "POST" | "PUT" | "DELETE";
  path: string;
  body: Record<string, string | number> | null;
}

export interface ManagedDimension {
  dimension: Named;
  ownership: Ownership;
  /** How many managed holders have a mapping. */
  holders: number;
  /** A hash of the managed rows that the plan leaves alone. */
  digest: string;
}

/** Plain data: what `plan --format json` prints and `plan --out` saves. */
export interface Plan {
  version: 1;
  portal: string;
  /** How many changes have each action, and how many calls they take. */
  summary: Record<Change["action"] | "calls", number>;
  /** The guards that the plan trips. */
  refusals: Diagnostic[];
  warnings: Diagnostic[];
  omittedWarnings: number;
  changes: Change[];
  people: People;
  calls: Call[];
  /** The revocation limit that was asked for, if any. */
  maxRevoke: string | null;
  /** Only the rows of `dimensions` were read. */
  narrowed: boolean;
  dimensions: ManagedDimension[];
}

export function plainAccess(access: NamedAccess | null): Access | null {
  return access && { ...access, values: new Set(access.values.map((value) => value.id)) };
}
