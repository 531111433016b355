import { accessWords } from "../model/access-words.js";
import { DRIFT_KINDS, type Drift, type Finding } from "../model/drift.js";
import { EXPIRY_DAYS } from "../model/expiry-window.js";
import { label } from "../model/named.js";
import { counted, figure, firstFew } from "../model/words.js";

export const KIND_TITLES: Record<Finding["kind"], string> = {
  undeclared: "Access that nobody declared",
  expired: "Expired grants that are still live",
  changed: "Scope or edit that differs",
  missing: "Declared access that is missing",
  dormant: "Dormant rows, which a change of scope would wake",
};

export const EXPIRING_TITLE = `Grants that expire within ${EXPIRY_DAYS} days`;
export const UNMANAGED_TITLE = "Dimensions with grants that no manifest manages";
export const PEOPLE_TITLE = "What the next apply means for people";

/** Raw text, from the portal's side. */
export function findingWords({ kind, live, declared, values, whole }: Finding, most: number): string {
  const only = whole ? (live ?? declared) : null;
  if (only) return `${kind === "missing" ? "lacks" : "has"} ${accessWords(only, most)}`;
  const list = firstFew(values, most, label);
  if (kind === "dormant") return list;
  if (values.length > 0 || !live || !declared) return `${kind === "missing" ? "lacks" : "has"} ${list}`;
  return `has ${accessWords(live, most)}; declared: ${accessWords(declared, most)}`;
}

/** "2 undeclared, 1 missing" */
export function driftTotals({ findings, dimensions }: Drift): string {
  if (findings.length === 0) return `no drift in ${counted(dimensions.length, "dimension")}`;
  const counts = DRIFT_KINDS.map((kind) => [kind, findings.filter((finding) => finding.kind === kind).length] as const);
  return counts.flatMap(([kind, count]) => (count > 0 ? `${figure(count)} ${kind}` : [])).join(", ");
}
