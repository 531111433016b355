import { holdingsOn } from "../model/live-state.js";
import { label } from "../model/named.js";
import type { LineWords } from "../model/review.js";
import type { Snapshot } from "../model/snapshot.js";
import { countedValues } from "../model/words.js";
import type { LineAccess } from "./record.js";

/** The headers that are read from a returned sheet. */
export const HEADERS = {
  line: "Line",
  who: "Who",
  dimension: "Dimension",
  value: "Value",
  through: "Through",
  decision: "Decision",
  comment: "Comment",
} as const;

/** The name of the tab in a reviewer's workbook. */
export const REVIEW_TAB = "Review";

const WITHOUT_GROUP: Partial<Record<LineAccess["via"], string>> = { admin: "Admin role", unknown: "unknown route" };

/** A line in the names of the review's own snapshot, so that a rename in the portal changes nothing. */
export function lineWords(
  { directory, live }: Snapshot,
  { user, dimension, value, via, group }: LineAccess,
): LineWords {
  const name = label(directory.dimension.named(dimension));
  const many = (): string =>
    countedValues(holdingsOn(live, dimension).get(`group:${group ?? 0}`)?.rows.length ?? 0, name);
  return {
    name: directory.user.get(user)?.fullName ?? "",
    who: label(directory.user.named(user)),
    dimension: name,
    value:
      typeof value === "number" ? label(directory.values(dimension).named(value)) : value === "many" ? many() : value,
    through: group === undefined ? (WITHOUT_GROUP[via] ?? via) : label(directory.group.named(group)),
  };
}
