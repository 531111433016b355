import { FILE_HEADERS_ONLY, formatPatch, type StructuredPatch } from "diff";
import type { NamedAccess } from "../../model/access.js";
import { groupBy } from "../../model/collections.js";
import { byHolder, holderLabel } from "../../model/holder.js";
import { byName, label } from "../../model/named.js";
import type { Change, Plan } from "../../model/plan.js";
import type { Screen } from "../terminal/screen.js";
import { terminalText } from "../terminal/terminal-text.js";
import { portalLine } from "./notes.js";

/**
 * Live against desired, a file for each dimension and a hunk for each holder that changes. The plan already knows
 * which lines differ, so they are not searched for again: that search is quadratic when everything changes.
 */
export function planDiff(plan: Plan, { paint }: Screen): string {
  const changes = plan.changes.toSorted((a, b) => byName(a.dimension, b.dimension) || byHolder(a.holder, b.holder));
  const head = plan.snapshotTime === undefined ? "" : `${portalLine(plan)}\n`;
  const patches = [...groupBy(changes, ({ dimension }) => terminalText(label(dimension)))].map(patchOf);
  if (patches.length === 0) return head;
  const text = formatPatch(patches, FILE_HEADERS_ONLY);
  return head + text.replace(/^[-+].*/gm, (line) => paint(line.startsWith("+") ? "green" : "red", line));
}

function patchOf([name, changes]: [string, Change[]]): StructuredPatch {
  let [oldStart, newStart] = [1, 1];
  const hunks = changes.map((change) => {
    const dormant = change.dormant.toSorted(byName).map((value) => `dormant row ${label(value)}`);
    const [live, desired] = [new Set([...factsOf(change.before), ...dormant]), new Set(factsOf(change.after))];
    const marked = [
      ...[...live].filter((fact) => desired.has(fact)).map((fact) => [" ", fact]),
      ...[...live].filter((fact) => !desired.has(fact)).map((fact) => ["-", fact]),
      ...[...desired].filter((fact) => !live.has(fact)).map((fact) => ["+", fact]),
    ];
    const lines = marked.map(([sign, fact]) => sign + terminalText(`${holderLabel(change.holder)}: ${fact}`));
    const hunk = { oldStart, oldLines: live.size, newStart, newLines: desired.size, lines };
    oldStart += live.size;
    newStart += desired.size;
    return hunk;
  });
  return {
    oldFileName: `live/${name}`,
    newFileName: `desired/${name}`,
    oldHeader: undefined,
    newHeader: undefined,
    hunks,
  };
}

function factsOf(access: NamedAccess | null): string[] {
  if (!access) return [];
  const values = access.values.toSorted(byName).map((value) => `value ${label(value)}`);
  return [`scope ${access.scope}`, ...(access.edit ? ["can edit"] : []), ...values];
}
