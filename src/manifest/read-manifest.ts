import { nearest } from "../model/nearest.js";
import type { Source } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { clipped } from "../model/words.js";
import { checkShape } from "./check-shape.js";
import { checkText } from "./check-text.js";
import { link } from "./link.js";
import type { Declarations, DimensionEntry, GrantEntry, RevokedEntry } from "./manifest.js";
import { BYTES, charge, type MemoryBudget } from "./memory-budget.js";
import { childOf, itemsOf, type Node, pairOf } from "./node.js";
import { parse } from "./parse.js";
import { readPortal } from "./portal-hosts.js";
import { readGrant, readRevoked } from "./read-grant.js";
import { readHierarchyItem } from "./read-hierarchy.js";
import { readHolders, readReference } from "./read-references.js";
import { readRule } from "./read-rule.js";
import { wordOf } from "./read-scalars.js";
import type { GrantTable, TableUse } from "./read-table-keys.js";
import { Reporter } from "./reporter.js";
import { keysOf } from "./shape-hints.js";

/** What one file declares. With errors it is the part that could be read, good only for finding more of them. */
export interface FileDeclarations extends Declarations {
  /** Their rows are not yet among the entries. */
  tables: TableUse[];
  /** No error can hide a dimension that the file means to list. */
  listsAllDimensions: boolean;
}

/** `parseText` is for a caller that has the documents already, or wants to keep them. */
export function readDeclarations(
  source: Source,
  problems: Problems,
  budget: MemoryBudget,
  parseText: (reporter: Reporter, budget: MemoryBudget) => readonly Node[] = parse,
): FileDeclarations {
  const reporter = new Reporter(source, problems);
  const failed = reporter.watch();
  const declared: FileDeclarations = {
    entries: [],
    hierarchy: [],
    rules: [],
    portals: [],
    tables: [],
    listsAllDimensions: false,
  };
  checkText(reporter);
  const documents = failed() ? [] : parseText(reporter, budget);
  if (failed() || budget.used > budget.bytes) return declared;
  const foreign = documents.find(isForeign);
  if (documents.length === 0) {
    const hint = 'Restore it or delete it. A manifest starts with "version: 1".';
    reporter.error("empty-file", { start: 0, end: 0 }, "The file is empty, or holds only comments", hint);
  } else if (foreign) {
    // No place, so that no excerpt prints what another tool keeps here.
    const message = `${documents.every(isForeign) ? "This file" : "A document in this file"} is not a dimsync manifest`;
    const hint = "Move it out of the folder, or keep the manifests in a folder of their own and give that as the path.";
    reporter.fileError("not-a-manifest", message, hint);
    declared.listsAllDimensions = documents.every((document) => isForeign(document) && childOf(document, "apiVersion"));
  } else {
    const whole = documents.map((document) => readDocument(document, declared, reporter, budget));
    declared.listsAllDimensions = !whole.includes(false);
    if (failed()) for (const entry of declared.entries) entry.halfRead = true;
  }
  return declared;
}

/** Another tool's YAML, such as a kustomization.yaml: none of its keys is ours, even misspelt or badly indented. */
function isForeign(document: Node): boolean {
  if (document.kind !== "keys") return false;
  const keys = document.pairs.map(({ key }) => key.text).filter((key) => !key.startsWith("x-"));
  const ours = [...keysOf("manifest", "manifest"), "grants", "<<"];
  // Kubernetes has `rules` too.
  if (keys.includes("apiVersion")) return !keys.includes("version") && !keys.includes("dimensions");
  return (
    keys.length > 0 &&
    keys.slice(0, 100).every((key) => nearest(key, ours).length === 0) &&
    !keys.some((key) => ours.includes(key))
  );
}

/** False where an error may hide one of its dimensions. */
function readDocument(document: Node, into: FileDeclarations, reporter: Reporter, budget: MemoryBudget): boolean {
  const failed = reporter.watch();
  const root = budget.used > budget.bytes ? null : link(document, reporter);
  if (!root || isNewer(childOf(root, "version"), reporter)) return false;
  checkShape("manifest", root, reporter);
  let whole = !failed();
  const portal = readPortal(root, reporter);
  if (portal) into.portals.push(portal);
  for (const node of itemsOf(childOf(root, "dimensions"))) {
    if (!readDimension(node, into, reporter, budget)) whole = false;
  }
  for (const node of itemsOf(childOf(root, "hierarchy"))) {
    const item = readHierarchyItem(node, reporter, budget);
    if (item) into.hierarchy.push(item.hierarchy);
    if (item?.table) into.tables.push({ table: item.table, hierarchy: item.hierarchy });
  }
  for (const node of itemsOf(childOf(root, "rules"))) {
    const lists = [childOf(node, "waivers"), childOf(node, "apart"), childOf(childOf(node, "require"), "within")];
    const parts = lists.reduce((sum, list) => sum + itemsOf(list).length, 1);
    const rule = charge(budget, parts * BYTES.dimension, node, reporter) && readRule(node, reporter);
    if (rule) into.rules.push(rule);
  }
  return whole;
}

/** Read first: the keys of a newer format would only be reported as mistakes. */
function isNewer(version: Node | undefined, reporter: Reporter): boolean {
  if (version?.kind !== "text" || !(Number(version.text) > 1)) return false;
  const message = `This is a version ${clipped(version.text, 20)} manifest, and this dimsync reads version 1`;
  reporter.error("newer-version", version, message, "Upgrade dimsync.");
  return true;
}

/** False where an error may hide a dimension: this one, or one that is indented as if it were a grant. */
function readDimension(node: Node, into: FileDeclarations, reporter: Reporter, budget: MemoryBudget): boolean {
  if (!charge(budget, BYTES.dimension, node, reporter)) return false;
  const sound = checkShape("dimension", node, reporter);
  const ignore = readHolders(childOf(node, "ignore"), reporter) ?? { group: [], user: [] };
  const items = itemsOf(childOf(node, "grants"));
  const [grants, tables]: [GrantEntry[], GrantTable[]] = [[], []];
  for (const item of items) {
    const grant = readGrant(item, reporter);
    if (!charge(budget, bytesOf(grant), item, reporter)) return false;
    if (grant && "table" in grant) tables.push(grant);
    else if (grant) grants.push(grant);
  }
  const revoked: RevokedEntry[] = [];
  const revokedItems = itemsOf(childOf(node, "revoked"));
  for (const item of revokedItems) {
    const entry = readRevoked(item, reporter);
    if (!charge(budget, bytesOf(entry), item, reporter)) return false;
    if (entry) revoked.push(entry);
  }
  if (!sound) return false;
  const reference = readReference(node, reporter);
  const manage = pairOf(node, "manage");
  const dimension: DimensionEntry = {
    place: reporter.place(node),
    reference,
    manage: wordOf(manage?.value) === "listed" ? "listed" : "all",
    managePlace: manage ? reporter.place(manage.key) : reference,
    ignore,
    grants,
    revoked,
  };
  into.entries.push(dimension);
  for (const table of tables) into.tables.push({ ...table, dimension });
  return ![...items, ...revokedItems].some(
    (item) => childOf(item, "name") ?? childOf(item, "id") ?? childOf(item, "grants"),
  );
}

function bytesOf(entry: GrantEntry | GrantTable | RevokedEntry | null): number {
  const holders = entry && "holders" in entry ? entry.holders.group.length + entry.holders.user.length : 0;
  return BYTES.grant + holders * BYTES.holder;
}
