import type { Origin } from "./desired-state.js";
import type { Diagnostic } from "./diagnostic.js";
import type { Holder } from "./holder.js";
import type { Named } from "./named.js";
import type { People } from "./people.js";
import type { NamedAccess } from "./plan.js";

/** The most dangerous first. */
export const DRIFT_KINDS = ["undeclared", "expired", "changed", "missing", "dormant"] as const;

/** One way in which the portal differs from the manifests. */
export interface Finding {
  kind: (typeof DRIFT_KINDS)[number];
  dimension: Named;
  holder: Holder;
  live: NamedAccess | null;
  declared: NamedAccess | null;
  /** The values at issue. None where it is the scope or the edit right. */
  values: Named[];
  /** It is about the holder's whole access, which only one side has. */
  whole: boolean;
  origins: Origin[];
}

export interface Expiring {
  dimension: Named;
  holder: Holder;
  access: NamedAccess;
  origin: Origin;
}

export interface Drift {
  version: 1;
  portal: string;
  drifted: boolean;
  /** The dimensions that were compared. */
  dimensions: Named[];
  findings: Finding[];
  /** What the next apply would mean for people. */
  people: People;
  /** Grants that expire within 14 days. */
  expiring: Expiring[];
  /** Dimensions that have grants and no manifest. */
  unmanaged: { dimension: Named; holders: number }[];
  warnings: Diagnostic[];
  omittedWarnings: number;
}
