import { clipped, quoted } from "../model/words.js";
import { checkItem, type ListKey } from "./check-shape.js";
import type { Reference } from "./manifest.js";
import { childOf, type Node, pairOf, type Text, textOf } from "./node.js";
import type { Reporter } from "./reporter.js";

const NONE: readonly Reference[] = [];

/** By key too, since a long form that suits users may not suit groups. */
const SHARED: Record<ListKey, WeakMap<Node, readonly Reference[] | null>> = {
  groups: new WeakMap(),
  users: new WeakMap(),
  values: new WeakMap(),
};

/** The references under a key: a list, or a single one in its place. Null if the list has an error. */
export function readReferences(
  parent: Node | undefined,
  key: ListKey,
  reporter: Reporter,
): readonly Reference[] | null {
  const pair = pairOf(parent, key);
  if (!pair) return NONE;
  const node = pair.value;
  if (node.kind === "text") checkBrackets(node, reporter);
  if (node.kind !== "list") return [readReference(node, reporter)];
  const known = node.shared && SHARED[key].get(node);
  if (known !== undefined) return known;
  let sound = true;
  for (const item of node.items) if (!checkItem(key, pair, item, reporter)) sound = false;
  const references = sound ? node.items.map((item) => readReference(item, reporter)) : null;
  if (node.shared) SHARED[key].set(node, references);
  return references;
}

export function readReference(node: Node, reporter: Reporter): Reference {
  const { source } = reporter;
  if (node.kind === "text") {
    if (node.plain) checkPlain(node, reporter);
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
  const lines = node.plain ? writtenLines(node, reporter) : node.text.trim().split("\n", 20);
  const several = lines.length > 1 || (node.plain && node.text.includes(","));
  if (!several || (node.plain && lines.slice(1).some(isItem))) return;
  const list = clipped(lines.map((line) => line.trim().replace(/,$/, "")).join(", "), 120);
  const hint = `Write [${list}] for a list, or put it in quotes if it is one name.`;
  reporter.error("missing-brackets", node, `${quoted(node.text)} could be one name or several`, hint);
}

function checkPlain(node: Text, reporter: Reporter): void {
  // To YAML, an item that is indented too far is more text of the item above it.
  if (node.end - node.start > node.text.length || node.text.includes(" -")) {
    if (writtenLines(node, reporter).slice(1).some(isItem)) {
      const hint = "Indent every dash of a list alike, with a space after each.";
      reporter.error("bad-value", node, `These lines read as one name, ${quoted(node.text)}`, hint);
    }
  }
  // As a pattern under `ignore` this would match nobody, and its holders would be revoked.
  if (node.text.includes("*") && /^[‘’‚“”„«]/.test(node.text)) {
    reporter.error("bad-value", node, "Curly quotes are not quotes to YAML", 'Retype them as straight quotes: ".');
  }
}

function writtenLines({ start, end }: Text, reporter: Reporter): string[] {
  return reporter.source.text.slice(start, end).split("\n");
}

function isItem(line: string): boolean {
  return /^\s*[-–•]/.test(line);
}
