import { quoted } from "../model/words.js";
import { checkItem, checkShape } from "./check-shape.js";
import type { HierarchyEntry } from "./manifest.js";
import { BYTES, charge, type MemoryBudget } from "./memory-budget.js";
import { childOf, type Node } from "./node.js";
import { readList, readReference } from "./read-references.js";
import { readTableKeys, type TableKeys } from "./read-table-keys.js";
import type { Reporter } from "./reporter.js";

/** One item under `hierarchy`, and the table that holds its links if there is one. Null where it has an error. */
export function readHierarchyItem(
  node: Node,
  reporter: Reporter,
  budget: MemoryBudget,
): { hierarchy: HierarchyEntry; table: TableKeys | null } | null {
  const failed = reporter.watch();
  const [lower, upper, values] = ["dimension", "parent", "values"].map((key) => childOf(node, key));
  if (!charge(budget, BYTES.dimension, node, reporter)) return null;
  if (!checkShape("hierarchy item", node, reporter) || !lower || !upper) return null;
  const table = readTableKeys(node, ["values"], reporter);
  const [dimension, parent] = [readReference(lower, reporter), readReference(upper, reporter)];
  if (dimension.name !== undefined && dimension.name === parent.name) {
    const hint = 'Give the lower dimension as "dimension", and the one above it as "parent".';
    reporter.error("bad-value", upper, `${quoted(dimension.name)} cannot lie under itself`, hint);
  }
  const hierarchy: HierarchyEntry = { place: reporter.place(node), dimension, parent, links: [] };
  for (const pair of values?.kind === "keys" ? values.pairs : []) {
    if (pair.value.kind !== "list" && !checkItem("plain values", pair.key, pair.value, reporter, false)) continue;
    const above = readReference(pair.key, reporter);
    const below = readList(pair, "plain values", reporter)?.values ?? [];
    if (!charge(budget, below.length * BYTES.link, pair.key, reporter)) return null;
    for (const value of below) hierarchy.links.push({ value, parent: above });
  }
  return failed() ? null : { hierarchy, table };
}
