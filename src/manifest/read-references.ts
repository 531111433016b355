import { clipped, quoted } from "../model/words.js";
import { checkItem, type ListKind } from "./check-shape.js";
import {
  type HolderReferences,
  NO_VALUES_LISTED,
  type Reference,
  type ValueList,
  type ValuePattern,
} from "./manifest.js";
import { childOf, type Node, type Pair, pairOf, type Text, textOf } from "./node.js";
import type { Reporter } from "./reporter.js";

type ReferenceKind = Exclude<ListKind, "portal" | "files" | "cell texts">;

/** By kind too, since a long form that suits users may not suit groups. */
const SHARED: Record<ReferenceKind, WeakMap<Node, ValueList | null>> = {
  groups: new WeakMap(),
  users: new WeakMap(),
  values: new WeakMap(),
  "plain values": new WeakMap(),
};

/** The `groups` and `users` of a node. Null if a list has an error. */
export function readHolders(parent: Node | undefined, reporter: Reporter): HolderReferences | null {
  const group = readList(pairOf(parent, "groups"), "groups", reporter);
  const user = readList(pairOf(parent, "users"), "users", reporter);
  return group && user && { group: group.values, user: user.values };
}

export function readValues(parent: Node, key: "values" | "except", reporter: Reporter): ValueList | null {
  return readList(pairOf(parent, key), "values", reporter);
}

/** What stands under a key: a list, or a single item in its place. Null if the list has an error. */
export function readList(pair: Pair | undefined, kind: ReferenceKind, reporter: Reporter): ValueList | null {
  if (!pair) return NO_VALUES_LISTED;
  const node = pair.value;
  if (node.kind === "text") checkBrackets(node, reporter);
  if (node.kind !== "list") return readItems([node], reporter);
  const known = node.shared && SHARED[kind].get(node);
  if (known !== undefined) return known;
  let sound = true;
  for (const item of node.items) if (!checkItem(kind, pair.key, item, reporter)) sound = false;
  const list = sound ? readItems(node.items, reporter) : null;
  if (node.shared) SHARED[kind].set(node, list);
  return list;
}

function readItems(items: readonly Node[], reporter: Reporter): ValueList {
  const patterns = items.filter(isPattern).map((item) => readPattern(item, reporter));
  const plain = patterns.length > 0 ? items.filter((item) => !isPattern(item)) : items;
  const values = plain.map((item) => readReference(item, reporter));
  return { values, patterns: patterns.length > 0 ? patterns : NO_VALUES_LISTED.patterns };
}

function isPattern(node: Node): boolean {
  return (pairOf(node, "match") ?? pairOf(node, "under")) !== undefined;
}

function readPattern(node: Node, reporter: Reporter): ValuePattern {
  const place = reporter.place(node);
  const [first, second] = node.kind === "keys" ? node.pairs : [];
  if (first && second) {
    const message = `A pattern stands alone, and this has both ${quoted(first.key.text)} and ${quoted(second.key.text)}`;
    const hint =
      'The items of a list add up, so give each its own { }. To leave values out, use the grant\'s "except".';
    reporter.error("bad-value", second.key, message, hint);
  }
  const [under, match] = [childOf(node, "under"), childOf(node, "match")];
  if (under) return { kind: "under", place, ancestor: readReference(under, reporter) };
  if (match?.kind === "text") checkPlain(match, reporter);
  return { kind: "match", place, text: textOf(match) ?? "" };
}

export function readReference(node: Node, reporter: Reporter): Reference {
  const { source } = reporter;
  if (node.kind === "text") {
    checkPlain(node, reporter);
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

/** False, with an error, where one text may be meant as a list. */
export function checkBrackets(node: Text, reporter: Reporter): boolean {
  const lines = node.plain ? writtenLines(node, reporter) : node.text.trim().split("\n", 20);
  const several = lines.length > 1 || (node.plain && node.text.includes(","));
  if (!several || (node.plain && lines.slice(1).some(isItem))) return true;
  const list = clipped(lines.map((line) => line.trim().replace(/,$/, "")).join(", "), 120);
  const hint = `Write [${list}] for a list, or put it in quotes if it is one name.`;
  reporter.error("missing-brackets", node, `${quoted(node.text)} could be one name or several`, hint);
  return false;
}

export function checkPlain(node: Text, reporter: Reporter): void {
  if (!node.plain) return;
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
