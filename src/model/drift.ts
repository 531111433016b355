import type { NamedAccess } from "./access.js";
import type { ChangedIn } from "./applied.js";
import type { Origin } from "./desired-state.js";
import type { Diagnostic } from "./diagnostic.js";
import type { Contradiction } from "./hierarchy.js";
import type { Holder, HolderKind } from "./holder.js";
import type { Named } from "./named.js";
import type { People } from "./people.js";
import type { Unmanaged } from "./plan.js";
import type { Rule, Violation, WaiverNote } from "./rule.js";
import type { Waiting, Withheld } from "./withheld.js";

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
  /** Which side has moved since the last apply. */
  changedIn: ChangedIn;
  origins: Origin[];
  /** For missing values that no manifest names: the patterns that ask for them. */
  patterns?: string[];
  /** It is about rows whose value or holder was deleted, which `gone` lists too. */
  gone?: true;
}

/** The rows on one dimension for a value, a group or a user that the portal no longer lists. */
export interface GoneRows {
  dimension: Named;
  kind: "value" | HolderKind;
  /** The name is that of the lock, or null. */
  deleted: Named;
  /** For a value, who has a row for it. */
  holders: Holder[];
  /** For a holder, what its rows say. */
  access: NamedAccess | null;
}

/** A holder whom `ignore` covers, and who can edit. */
export interface IgnoredEditor {
  dimension: Named;
  holder: Holder;
}

export interface Expiring {
  dimension: Named;
  holder: Holder;
  access: NamedAccess;
  origin: Origin;
}

export interface Starting extends Expiring {
  /** ISO 8601, in UTC. */
  starts: string;
}

interface WrongParent extends Pick<Contradiction, "dimension" | "value" | "parent" | "learned" | "message"> {
  file: string | null;
  line: number | null;
}

export interface Drift {
  version: 1;
  portal: string;
  /** The time of the snapshot, if one was compared in place of the portal. */
  snapshotTime?: string;
  /** There are findings, something is withheld, a declared parent is wrong, or a rule at the level error is broken. */
  drifted: boolean;
  /** The dimensions that were compared. */
  dimensions: Named[];
  findings: Finding[];
  /** The parents that a manifest declares and the portal's answers rule out. */
  contradictions: WrongParent[];
  /** Those of today, and the new ones that the next apply would be refused for. */
  violations: Violation[];
  /** Those of today that a waiver covers. */
  waived: Violation[];
  waivers: WaiverNote[];
  /** The names and levels of the rules that were judged. */
  rules: Pick<Rule, "name" | "level">[];
  /** What the next apply holds back, and why. */
  withheld: Withheld[];
  /** The holders in tables who have no account yet. */
  waiting: Waiting[];
  /** What the next apply would mean for people. */
  people: People;
  /** Grants that expire within 14 days. */
  expiring: Expiring[];
  /** Grants that start within 14 days. */
  starting: Starting[];
  unmanaged: Unmanaged[];
  gone: GoneRows[];
  ignoredEditors: IgnoredEditor[];
  /** With `keepGoing`: the errors in the manifests that the check went past. */
  problems?: Diagnostic[];
  warnings: Diagnostic[];
  omittedWarnings: number;
}
