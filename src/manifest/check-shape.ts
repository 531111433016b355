import { groupBy } from "../model/collections.js";
import type { SchemaCheck, SchemaError } from "../model/schema-check.js";
import { type Node, type Pair, pairOf } from "./node.js";
import type { Reporter } from "./reporter.js";
import { dimension, grant, group, manifest, user, value } from "./schema.generated.js";
import { type Level, reportShape, type Spot } from "./shape-messages.js";

export type ListKey = "groups" | "users" | "values";

const CHECKS = { manifest, dimension, grant, groups: group, users: user, values: value };

/** Of no JSON type, so a blank fails wherever it stands. An editor's `null` cannot: it may be the name "null". */
const BLANK = Symbol("blank");

/**
 * Checks a node against its part of schema/manifest.schema.json. Lists count as empty and each item is checked by
 * itself, so the errors of a huge file are never all held at once.
 */
export function checkShape(level: Level, node: Node, reporter: Reporter): boolean {
  const check = CHECKS[level];
  // The schema looks no deeper than the parts of a long form under `ignore`.
  return check(dataOf(node, 3)) || report(check, { node, key: null, under: level, inList: false }, reporter);
}

export function checkItem(under: ListKey, { key }: Pair, node: Node, reporter: Reporter): boolean {
  const check = CHECKS[under];
  return check(dataOf(node, 1)) || report(check, { node, key, under, inList: true }, reporter);
}

function report(check: SchemaCheck, root: Spot, reporter: Reporter): false {
  const errors = (check.errors ?? []).filter((error) => error.keyword !== "if");
  for (const [path, atPath] of groupBy<SchemaError, string>(errors, (error) => error.instancePath)) {
    reportShape(spotAt(root, path), atPath, reporter);
  }
  return false;
}

function dataOf(node: Node, depth: number): unknown {
  if (node.kind === "text") return node.text;
  if (node.kind === "list") return [];
  if (node.kind !== "keys") return BLANK;
  const data: Record<string, unknown> = Object.create(null);
  for (const { key, value } of depth > 0 ? node.pairs : []) {
    data[key.text] = dataOf(value, key.text.startsWith("x-") ? 0 : depth - 1);
  }
  return data;
}

function spotAt(root: Spot, path: string): Spot {
  let spot = root;
  for (const step of path.split("/").slice(1)) {
    const pair = pairOf(spot.node, step);
    if (pair) spot = { node: pair.value, key: pair.key, under: step, inList: false };
  }
  return spot;
}
