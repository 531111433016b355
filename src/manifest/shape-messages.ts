import { groupBy } from "../model/collections.js";
import { didYouMean, nearest } from "../model/nearest.js";
import type { SchemaError } from "../model/schema-check.js";
import { quoted } from "../model/words.js";
import { type Keys, type Node, type Pair, type Text, textOf } from "./node.js";
import type { Reporter } from "./reporter.js";
import { expected, keysOf, LEVELS, type Level, slipHint, TABLE_KEYS } from "./shape-hints.js";

/** The node that the schema rejected. */
export interface Spot {
  node: Node;
  /** Null where the node is a whole level. */
  key: Text | null;
  /** What it is a part of. Null in a list of names, whose hints are the same everywhere. */
  level: Level | null;
  /** The nearest key above it, its level, or its kind of list. */
  under: string;
  inList: boolean;
}

/** The levels that a key may have slipped from, by its indentation. */
const NEIGHBOURS: Record<Level, readonly Level[]> = {
  manifest: LEVELS,
  dimension: ["manifest", "dimension", "grant"],
  "revoked entry": ["manifest", "dimension", "revoked entry"],
  grant: ["manifest", "dimension", "grant"],
  "hierarchy item": ["manifest", "hierarchy item"],
  rule: ["manifest", "rule", "target", "waiver"],
  target: ["manifest", "rule", "target"],
  waiver: ["manifest", "rule", "waiver"],
};

/** Says in the manifest's own terms what the schema found wrong with one node. */
export function reportShape(spot: Spot, errors: SchemaError[], reporter: Reporter): void {
  const { node } = spot;
  const unknown = new Set(errors.flatMap((error) => error.params.additionalProperty ?? []));
  const missing = errors.filter((error) => error.keyword === "required");
  // An alias that is still there has been reported as having no anchor.
  if (node.kind === "alias") return;
  if (node.kind === "blank") reportBlank(spot, reporter);
  else if (node.kind !== "keys" || (unknown.size === 0 && missing.length === 0)) reportValue(spot, reporter);
  else {
    for (const pair of node.pairs) if (unknown.has(pair.key.text)) reportUnknown(spot, pair, reporter);
    reportMissing(spot, node, missing, [...unknown].slice(0, 20), reporter);
  }
}

function reportBlank({ node, key, level, under, inList }: Spot, reporter: Reporter): void {
  const message = `${key && !inList ? quoted(key.text) : "A list item"} is blank, as in a file that was cut off`;
  reporter.error("blank-value", inList ? node : (key ?? node), message, expected(level, under));
}

function reportValue({ node, key, level, under, inList }: Spot, reporter: Reporter): void {
  const text = textOf(node);
  const found = text !== undefined ? quoted(text) : describe(node);
  const subject = !key ? `A ${under}` : inList ? `An item of ${quoted(key.text)}` : quoted(key.text);
  const nested = inList && node.kind === "list" && ["groups", "users", "values"].includes(under);
  const hint = nested ? "Lists do not nest. To join two lists, write two grants: they add up." : expected(level, under);
  reporter.error(
    "bad-value",
    text === undefined && !inList ? (key ?? node) : node,
    `${subject} cannot be ${found}`,
    hint,
  );
}

function describe(node: Node): string {
  if (node.kind !== "keys") return "a list";
  return node.pairs.length > 0 ? "a set of keys" : "{}";
}

function reportUnknown(spot: Spot, { key, value }: Pair, reporter: Reporter): void {
  const allowed = keysOf(spot.level, spot.under);
  const here = spot.key ? quoted(spot.key.text) : `a ${spot.under}`;
  const home = NEIGHBOURS[spot.level ?? "grant"].find((level) => keysOf(level, level).includes(key.text));
  // In { users: ann } for { user: Login }, the indentation is not at fault.
  if (home && !(spot.key && nearest(key.text, allowed).length > 0)) {
    const hint = `Check the indentation of this line and those above it. ${expected(home, home)}`;
    reporter.error("misplaced-key", key, `${quoted(key.text)} belongs to a ${home}, not to ${here}`, hint);
    return;
  }
  const quoting = spot.key && allowed.includes("id") ? " A name that holds a colon needs quotes." : "";
  const hint = (): string => {
    if (value.kind === "blank" && key.text.includes(":")) return "Put a space after the colon.";
    if (value.kind === "blank" && quoting) return "A list of names goes in [ ], and { } holds one long form.";
    return (
      slipHint(spot.level, key.text) ??
      didYouMean(key.text, allowed) ??
      `The keys here are ${allowed.join(", ")}.${quoting}`
    );
  };
  reporter.error("unknown-key", key, `${quoted(key.text)} is not a key of ${here}`, hint);
}

function reportMissing(spot: Spot, node: Keys, errors: SchemaError[], unknown: string[], reporter: Reporter): void {
  const choiceOf = (error: SchemaError): string | undefined =>
    error.schemaPath.includes("/anyOf/") ? error.schemaPath.split("/anyOf/")[0] : error.params.missingProperty;
  for (const choice of groupBy(errors, choiceOf).values()) {
    const keys = choice.flatMap((error) => error.params.missingProperty ?? []);
    const misspelt = unknown.some((key) => nearest(key, keys).length > 0);
    const message = `${spot.key ? quoted(spot.key.text) : `The ${spot.under}`} has no ${keys.map(quoted).join(" or ")}`;
    const hint = expected(spot.level, keys.length === 1 && TABLE_KEYS.includes(keys.join()) ? keys.join() : spot.under);
    if (!misspelt) reporter.error("missing-key", node.pairs[0]?.key ?? node, message, hint);
  }
}
