import type { DesiredState } from "../../model/desired-state.js";
import type { Diff } from "../../model/diff.js";
import { byName, type Named } from "../../model/named.js";
import type { Rule } from "../../model/rule.js";
import type { Snapshot } from "../../model/snapshot.js";

/** All that the page and the CSV are made from. */
export interface ReportInput {
  snapshot: Snapshot;
  /** The dimensions that the report covers. */
  dimensions: Named[];
  /** Null without manifests. */
  desired: DesiredState | null;
  rules: readonly Rule[];
  /** The snapshot was saved earlier, and not read just now. */
  saved: boolean;
  /** The commit that the manifests are of. Null outside Git. */
  checkout: { commit: string; dirty: boolean } | null;
  /** What changed since an older snapshot, on the dimensions that the report covers. */
  since: Pick<Diff, "before" | "changes"> | null;
  /** A sentence for each thing that could not be read or compared. */
  missing: string[];
}

/** Some people, and all whose access has changed, who may have no access or no account left. By name. */
export function withChanged(people: readonly Named[], { since }: ReportInput): readonly Named[] {
  if (!since) return people;
  const all = [...since.changes.flatMap((change) => change.people), ...people];
  return [...new Map(all.map((person) => [person.id, person])).values()].sort(byName);
}
