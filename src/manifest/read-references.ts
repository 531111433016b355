import { clipped, quoted } from "../model/words.js";
import type { Reference } from "./manifest.js";
import { childOf, type Node, type Text, textOf } from "./node.js";
import type { Reporter } from "./reporter.js";

const NONE: readonly Reference[] = [];

const anchored = new WeakMap<Node, readonly Reference[]>();

/** A list of references, or a single one in its place. The node has passed the schema. */
export function readReferences(node: Node | undefined, reporter: Reporter): readonly Reference[] {
  if (!node) return NONE;
  if (node.kind === "text" && node.plain) checkBrackets(node, reporter);
  if (node.kind !== "list") return [readReference(node, reporter)];
  const references = anchored.get(node) ?? node.items.map((item) => readReference(item, reporter));
  if (node.anchor) anchored.set(node, references);
  return references;
}

export function readReference(node: Node, reporter: Reporter): Reference {
  const { source } = reporter;
  if (node.kind === "text") {
    if (node.plain && node.text.includes(" -")) checkSwallowedItem(node, reporter);
    return { source, start: node.start, end: node.end, name: node.text };
  }
  const { start, end } = childOf(node, "name") ?? childOf(node, "id") ?? node;
  const reference: Reference = { source, start, end };
  for (const field of ["id", "name", "key", "email"] as const) {
    const text = textOf(childOf(node, field));
    if (text === undefined) continue;
    if (field === "id") reference.id = Number(text);
    else reference[field] = text;
  }
  return reference;
}

function checkBrackets(node: Text, reporter: Reporter): void {
  if (!node.text.includes(",")) return;
  const hint = `Write [${clipped(node.text, 120)}] for a list, or put it in quotes if it is one name.`;
  reporter.error("missing-brackets", node, `${quoted(node.text)} could be one name or several`, hint);
}

/** To YAML, an item that is indented too far is more text of the item above it. */
function checkSwallowedItem(node: Text, reporter: Reporter): void {
  if (!/\n *-/.test(reporter.source.text.slice(node.start, node.end))) return;
  const hint = "Indent every dash of a list alike, with a space after each.";
  reporter.error("bad-value", node, `These lines read as one name, ${quoted(node.text)}`, hint);
}
