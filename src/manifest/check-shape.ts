import { groupBy } from "../model/collections.js";
import type { SchemaError } from "../model/schema-check.js";
import { itemsOf, type Node, pairOf } from "./node.js";
import type { Reporter } from "./reporter.js";
import { dimension, grant, manifest } from "./schema.generated.js";
import { type Level, reportShape, type Spot } from "./shape-messages.js";

const CHECKS = { manifest, dimension, grant };

/** Each level is checked without the one below it, so the errors of a huge file are never all held at once. */
const BELOW: Record<Level, string | null> = { manifest: "dimensions", dimension: "grants", grant: null };

/** Of no JSON type, so a blank fails wherever it stands. An editor's `null` cannot: it may be the name "null". */
const BLANK = Symbol("blank");

const listData = new WeakMap<Node, unknown[]>();

/** Checks a node against its part of schema/manifest.schema.json. */
export function checkShape(level: Level, node: Node, reporter: Reporter): boolean {
  const check = CHECKS[level];
  if (check(levelData(level, node))) return true;
  const errors = (check.errors ?? []).filter((error) => error.keyword !== "if");
  for (const [path, atPath] of groupBy<SchemaError, string>(errors, (error) => error.instancePath)) {
    reportShape(spotAt(level, node, path), atPath, reporter);
  }
  return false;
}

function levelData(level: Level, node: Node): unknown {
  if (node.kind !== "keys") return node.kind === "list" ? [] : dataOf(node, 0);
  const data: Record<string, unknown> = Object.create(null);
  for (const { key, value } of node.pairs) {
    data[key.text] = key.text === BELOW[level] && value.kind === "list" ? [] : dataOf(value, 2);
  }
  return data;
}

/** The schema looks no deeper than a reference in a list. */
function dataOf(node: Node, depth: number): unknown {
  if (node.kind === "text") return node.text;
  if (node.kind === "list") {
    if (depth < 2) return [];
    const data = listData.get(node) ?? node.items.map((item) => dataOf(item, 1));
    if (node.anchor) listData.set(node, data);
    return data;
  }
  if (node.kind !== "keys") return BLANK;
  const data: Record<string, unknown> = Object.create(null);
  // `ignore` is the one set of keys with lists inside it.
  for (const { key, value } of depth > 0 ? node.pairs : []) {
    data[key.text] = dataOf(value, value.kind === "list" && depth === 2 ? 2 : depth - 1);
  }
  return data;
}

function spotAt(level: Level, root: Node, path: string): Spot {
  let spot: Spot = { node: root, key: null, under: level, inList: false };
  for (const step of path.split("/").slice(1)) {
    const pair = pairOf(spot.node, step);
    if (pair) spot = { node: pair.value, key: pair.key, under: step, inList: false };
    else spot = { ...spot, node: itemsOf(spot.node)[Number(step)] ?? spot.node, inList: true };
  }
  return spot;
}
