import { groupBy } from "../model/collections.js";
import { didYouMean, nearest } from "../model/nearest.js";
import type { SchemaError } from "../model/schema-check.js";
import { quoted } from "../model/words.js";
import { type Keys, type Node, type Pair, type Text, textOf } from "./node.js";
import type { Reporter } from "./reporter.js";

export type Level = "manifest" | "dimension" | "grant";

/** The node that the schema rejected. */
export interface Spot {
  node: Node;
  key: Text | null;
  /** The nearest key above it, or its level. */
  under: string;
  inList: boolean;
}

const KEYS = new Map<string, readonly string[]>([
  ["manifest", ["version", "dimensions"]],
  ["dimension", ["name", "id", "manage", "ignore", "grants"]],
  ["grant", ["groups", "users", "scope", "values", "edit", "expires", "reason"]],
  ["ignore", ["groups", "users"]],
  ["groups", ["name", "id"]],
  ["users", ["name", "id", "email"]],
  ["values", ["name", "id", "key"]],
]);

const LEVELS: readonly string[] = ["manifest", "dimension", "grant"];

const EXPECTED = new Map<string, string>([
  ["manifest", 'A manifest starts with "version: 1" and "dimensions:".'],
  ["dimension", 'A dimension starts with "- name: Region", with "grants:" below it.'],
  ["grant", 'A grant starts with "- groups: [Sales]" or "- users: [ann]", with "scope:" or "values:" below it.'],
  ["version", 'Write "version: 1".'],
  ["dimensions", 'List the dimensions below it, each starting with "- name:".'],
  ["grants", 'List the grants below it, each starting with "- ". Write "grants: []" if nobody is to have access.'],
  ["manage", "Write all or listed."],
  ["ignore", 'Write "users:" or "groups:" below it, such as users: ["svc-*"].'],
  ["groups", "Write a list of group names, such as [Sales, Finance]."],
  ["users", "Write a list of usernames, such as [ann, bob]."],
  ["values", 'Write a list of value names, such as [EMEA, APAC], or "values: []" for none.'],
  ["scope", "Write all, specific or inherited."],
  ["edit", "Write true or false."],
  ["expires", "Write a date, such as 2027-03-31."],
  ["reason", "Write a line of text, in quotes if it holds a colon."],
  ["id", "Write the number that the portal uses, such as 60."],
]);

function expected(under: string): string {
  return EXPECTED.get(under) ?? "Write one name, in quotes if it starts with a bracket or holds a colon.";
}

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
    reportMissing(spot.under, node, missing, [...unknown].slice(0, 20), reporter);
  }
}

function reportBlank({ node, key, under, inList }: Spot, reporter: Reporter): void {
  const message = `${key && !inList ? quoted(under) : "A list item"} is blank, as in a file that was cut off`;
  reporter.error("blank-value", inList ? node : (key ?? node), message, expected(under));
}

function reportValue({ node, key, under, inList }: Spot, reporter: Reporter): void {
  const text = textOf(node);
  const found = text !== undefined ? quoted(text) : describe(node);
  const subject = !key ? `A ${under}` : inList ? `An item of ${quoted(under)}` : quoted(under);
  const nested = inList && node.kind === "list";
  const hint = nested ? "Lists do not nest. To join two lists, write two grants: they add up." : expected(under);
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

function reportUnknown({ under }: Spot, { key, value }: Pair, reporter: Reporter): void {
  const allowed = KEYS.get(under) ?? [];
  const here = LEVELS.includes(under) ? `a ${under}` : quoted(under);
  const home = LEVELS.find((level) => KEYS.get(level)?.includes(key.text));
  if (home) {
    const hint = `Check the indentation of this line and those above it. ${expected(home)}`;
    reporter.error("misplaced-key", key, `${quoted(key.text)} belongs to a ${home}, not to ${here}`, hint);
    return;
  }
  const quoting = LEVELS.includes(under) ? "" : " A name that holds a colon needs quotes.";
  const hint = (): string => {
    if (value.kind === "blank" && key.text.includes(":")) return "Put a space after the colon.";
    if (value.kind === "blank" && quoting) return "A list of names goes in [ ], and { } holds one long form.";
    return didYouMean(key.text, allowed) ?? `The keys here are ${allowed.join(", ")}.${quoting}`;
  };
  reporter.error("unknown-key", key, `${quoted(key.text)} is not a key of ${here}`, hint);
}

function reportMissing(under: string, node: Keys, errors: SchemaError[], unknown: string[], reporter: Reporter): void {
  const choiceOf = (error: SchemaError): string | undefined =>
    error.schemaPath.includes("/anyOf/") ? error.schemaPath.split("/anyOf/")[0] : error.params.missingProperty;
  for (const choice of groupBy(errors, choiceOf).values()) {
    const keys = choice.flatMap((error) => error.params.missingProperty ?? []);
    const misspelt = unknown.some((key) => nearest(key, keys).length > 0);
    const message = `The ${under} has no ${keys.map(quoted).join(" or ")}`;
    if (!misspelt) reporter.error("missing-key", node.pairs[0]?.key ?? node, message, expected(under));
  }
}
