import { groupBy } from "../model/collections.js";
import type { SchemaCheck, SchemaError } from "../model/schema-check.js";
import { type Node, pairOf, type Text } from "./node.js";
import type { Reporter } from "./reporter.js";
import * as schema from "./schema.generated.js";
import type { Level } from "./shape-hints.js";
import { reportShape, type Spot } from "./shape-messages.js";

const LEVELS: Record<Level, SchemaCheck> = {
  manifest: schema.manifest,
  dimension: schema.dimension,
  grant: schema.grant,
  "revoked entry": schema.revokedEntry,
  "hierarchy item": schema.hierarchyItem,
  rule: schema.rule,
  target: schema.target,
  waiver: schema.waiver,
};

const ITEMS = {
  groups: schema.group,
  users: schema.user,
  values: schema.value,
  "plain values": schema.plainValue,
  portal: schema.name,
  files: schema.name,
  "cell texts": schema.cellText,
};

/** What a list holds. */
export type ListKind = keyof typeof ITEMS;

/** Of no JSON type, so a blank fails wherever it stands. An editor's `null` cannot: it may be the name "null". */
const BLANK = Symbol("blank");

/**
 * Checks a node against its part of schema/manifest.schema.json. Lists count as empty and each item is checked by
 * itself, so the errors of a huge file are never all held at once.
 */
export function checkShape(level: Level, node: Node, reporter: Reporter): boolean {
  const check = LEVELS[level];
  // The schema looks no deeper than the parts of a long form in a rule: never, values, under, key.
  return check(dataOf(node, 4)) || report(check, { node, key: null, level, under: level, inList: false }, reporter);
}

/** Checks one item of the list under a key, or with `inList` false the single one that stands for the list. */
export function checkItem(under: ListKind, key: Text, node: Node, reporter: Reporter, inList = true): boolean {
  const check = ITEMS[under];
  return check(dataOf(node, 2)) || report(check, { node, key, level: null, under, inList }, reporter);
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
    if (!pair) continue;
    const level = spot.under === "never" || spot.under === "always" ? "target" : spot.level;
    spot = { node: pair.value, key: pair.key, level, under: step, inList: false };
  }
  return spot;
}
