import { accessWords } from "../../model/access-words.js";
import type { ChangedIn } from "../../model/applied.js";
import { groupBy } from "../../model/collections.js";
import { DRIFT_KINDS, type Drift, type Finding } from "../../model/drift.js";
import { EXPIRY_DAYS } from "../../model/expiry-window.js";
import { holderLabel } from "../../model/holder.js";
import { label } from "../../model/named.js";
import type { Violation } from "../../model/rule.js";
import { counted, figure, firstFew } from "../../model/words.js";
import { withheldTotal } from "../plan/change-words.js";
import { goneNote, type Note, unmanagedNote, waitingNote } from "../plan/notes.js";
import { waiverLine } from "../rules/violation-lines.js";

export const KIND_TITLES: Record<Finding["kind"], string> = {
  undeclared: "Access that nobody declared",
  expired: "Expired grants that are still live",
  changed: "Scope or edit that differs",
  missing: "Declared access that is missing",
  dormant: "Dormant rows, which a change of scope would wake",
};

export const EXPIRING_TITLE = `Grants that expire within ${EXPIRY_DAYS} days`;
export const STARTING_TITLE = `Grants that start within ${EXPIRY_DAYS} days`;
export const PEOPLE_TITLE = "What the next apply means for people";

/** Raw text, from the portal's side. */
export function findingWords(finding: Finding, most: number): string {
  const { patterns, changedIn, kind } = finding;
  const notes = [
    patterns && `asked for by ${firstFew(patterns, 3, String)}`,
    kind !== "expired" && CHANGED_IN[changedIn],
  ];
  return differenceWords(finding, most) + notes.map((note) => (note ? ` (${note})` : "")).join("");
}

const CHANGED_IN: Record<ChangedIn, string | null> = {
  portal: "changed in the portal",
  manifests: "not applied yet",
  both: "changed in the portal and in the manifests",
  unknown: null,
};

export function wrongParentsNote({ contradictions }: Drift): Note {
  return {
    title: "Declared parents that the portal's answers rule out",
    lines: contradictions.map(({ message, file, line }) => (file ? `${message} (${file}:${line})` : message)),
    advice: ["Correct the hierarchy in the manifests, or delete its values so that dimsync learns them."],
  };
}

function differenceWords({ kind, live, declared, values, whole }: Finding, most: number): string {
  const only = whole ? (live ?? declared) : null;
  if (only) return `${kind === "missing" ? "lacks" : "has"} ${accessWords(only, most)}`;
  const list = firstFew(values, most, label);
  if (kind === "dormant") return list;
  if (values.length > 0 || !live) return `${kind === "missing" ? "lacks" : "has"} ${list}`;
  return `has ${accessWords(live, most)}; declared: ${declared ? accessWords(declared, most) : "nothing"}`;
}

/** Those about what is deleted are told in a note. */
export function shownFindings({ findings }: Drift): Finding[] {
  return findings.filter(({ gone }) => !gone);
}

/** "2 undeclared, 1 missing" */
export function driftTotals(drift: Drift): string {
  if (!drift.drifted) return `no drift in ${counted(drift.dimensions.length, "dimension")}`;
  const byKind = groupBy(drift.findings, ({ kind, gone }) => (gone ? "for what is deleted" : kind));
  const counts = [...DRIFT_KINDS, "for what is deleted" as const].flatMap((kind) => {
    const count = byKind.get(kind)?.length;
    return count ? `${figure(count)} ${kind}` : [];
  });
  const broken = new Set(
    drift.violations.flatMap(({ rule, level, new: fresh }) => (level === "error" && !fresh ? rule : [])),
  );
  if (broken.size > 0) counts.unshift(`${counted(broken.size, "rule")} broken`);
  if (drift.contradictions.length > 0) counts.push(counted(drift.contradictions.length, "wrong parent"));
  if (drift.problems?.some(({ severity }) => severity === "error")) counts.push("errors in the manifests");
  return (counts.join(", ") + withheldTotal(drift)).replace(/^, /, "") || "only names that are out of date";
}

/** `finding`: they make the exit code 2. The others are notes. */
export function violationGroups({
  violations,
  waived,
}: Drift): { title: string; finding: boolean; some: Violation[] }[] {
  const having = (level: Violation["level"], fresh: boolean): Violation[] =>
    violations.filter((one) => one.level === level && one.new === fresh);
  return [
    { title: "Rules that are broken today", finding: true, some: having("error", false) },
    { title: "New violations, which the next apply refuses or withholds", finding: true, some: having("error", true) },
    {
      title: "Violations of rules that only warn",
      finding: false,
      some: [...having("warn", true), ...having("warn", false)],
    },
    { title: "Violations that are waived", finding: false, some: waived },
  ];
}

export function driftNotes({ gone, ignoredEditors, unmanaged, waivers, waiting }: Drift): Note[] {
  const editors = [...groupBy(ignoredEditors, ({ dimension }) => label(dimension))].map(
    ([name, on]) => `${name}: ${firstFew(on, 20, ({ holder }) => holderLabel(holder))}`,
  );
  return [
    { title: "Waivers to look at", lines: waivers.map(waiverLine) },
    waitingNote(waiting),
    goneNote(gone),
    { title: "Ignored holders who can edit", lines: editors },
    unmanagedNote(unmanaged),
  ];
}
