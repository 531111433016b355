import type { Origin } from "../model/desired-state.js";
import { type Holder, holderKey } from "../model/holder.js";
import { compareText, type Named } from "../model/named.js";
import type { DeclaredItem } from "../model/route.js";
import type { Violation } from "../model/rule.js";

/** The most pressing first. They are a part of each finding's id, so they must not be renamed. */
export const FINDING_KINDS = [
  "broken-rule",
  "waived-rule",
  "undeclared",
  "all-and-edit",
  "ignored-editor",
  "disabled",
  "expiring",
  "redundant",
  "no-reason",
  "unmanaged",
] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

/** A part of a holder's access that a finding is about. */
export interface FindingItem extends DeclaredItem {
  /** For `undeclared` and `expiring`: the grant that has expired, or is about to. */
  ending?: Origin;
  /** For `redundant`: a group has this by grants that the manifests declare and that never expire. */
  permanent?: boolean;
}

/** Something about one holder's access to one dimension that a person should look at. */
export interface AccessFinding {
  /** Such as `redundant:user:12:3`. It is made of the portal's ids, so it outlasts a rename and an edit of the files. */
  id: string;
  kind: FindingKind;
  holder: Holder;
  dimension: Named;
  /** Empty for a rule, which has `violations` instead. */
  items: FindingItem[];
  /** For `redundant`, the groups that give the same. For `all-and-edit`, those whose grants add up to it. */
  groups: Named[];
  /** For `broken-rule` and `waived-rule`. They are all of one rule. */
  violations: Violation[];
}

export function accessFinding(
  kind: FindingKind,
  holder: Holder,
  dimension: Named,
  { items = [], groups = [], violations = [] }: Partial<Pick<AccessFinding, "items" | "groups" | "violations">>,
): AccessFinding {
  const rule = violations[0] ? `:${violations[0].rule}` : "";
  const id = `${kind}:${holderKey(holder)}:${dimension.id}${rule}`;
  return { id, kind, holder, dimension, items, groups, violations };
}

/** Access ends with the last grant that gives it, and never if one of them is permanent. */
export function endingOf(origins: readonly Origin[]): Origin | undefined {
  if (origins.some(({ expires }) => expires === null)) return undefined;
  return origins.toSorted((a, b) => compareText(a.expires ?? "", b.expires ?? "")).at(-1);
}
