import { LIMITS } from "../model/limits.js";
import { lineOf } from "../model/place.js";
import { figure, quoted } from "../model/words.js";
import { isMerge, type Keys, type List, mergedNodes, type Node, type Pair, type Text } from "./node.js";
import type { Reporter } from "./reporter.js";

/** An anchored node, with what one more use of it adds. */
interface Anchored {
  node: Node;
  size: number;
  used?: true;
}

/**
 * Replaces aliases by their nodes, folds in merge keys and finds duplicate keys, in one pass. An alias shares its
 * node, so the expansion is counted and never made. Null if the tree would expand too far. What differs is copied,
 * because an edit needs the tree as it was written.
 */
export function link(root: Node, reporter: Reporter): Node | null {
  const anchors = new Map<string, Anchored>();
  let size = 0;
  let last = root;

  const visit = (written: Node): Node => {
    if (size > LIMITS.expandedNodes) return written;
    last = written;
    if (written.kind === "alias") return follow(written, written.name);
    const before = size++;
    if (written.anchor) anchors.delete(written.anchor);
    const node = written.kind === "list" ? visitList(written) : written.kind === "keys" ? visitKeys(written) : written;
    // An anchor of the same name inside this node comes later in the text, so it wins.
    if (node.anchor && !anchors.has(node.anchor)) anchors.set(node.anchor, { node, size: size - before });
    return node;
  };

  const visitList = (list: List): List => {
    const items = list.items.map(visit);
    return items.every((item, at) => item === list.items[at]) ? list : { ...list, items };
  };

  const visitKeys = (keys: Keys): Keys => {
    const pairs = keys.pairs.map((pair) => {
      if (pair.key.anchor) anchors.set(pair.key.anchor, { node: pair.key, size: 1 });
      const value = visit(pair.value);
      return value === pair.value ? pair : { key: pair.key, value };
    });
    checkDuplicates(keys, reporter);
    if (size <= LIMITS.expandedNodes && pairs.some(isMerge)) return { ...keys, pairs: merged(pairs, reporter) };
    return pairs.every((pair, at) => pair === keys.pairs[at]) ? keys : { ...keys, pairs };
  };

  const follow = (alias: Node, name: string): Node => {
    const anchored = anchors.get(name);
    if (!anchored) {
      const hint = "Define the anchor further up in this document. A name or pattern that starts with * needs quotes.";
      reporter.error("bad-alias", alias, `No finished anchor ${quoted(`&${name}`)} comes before this alias`, hint);
      return alias;
    }
    size += anchored.size;
    if (!anchored.used && size <= LIMITS.expandedNodes) markShared(anchored.node);
    anchored.used = true;
    return anchored.node;
  };

  const linked = visit(root);
  if (size <= LIMITS.expandedNodes) return linked;
  const message = `With its aliases expanded, the document passes the limit of ${figure(LIMITS.expandedNodes)} items`;
  reporter.error("limit-exceeded", last, message, "Grant to groups, or use scope: all for very long lists.");
  return null;
}

function markShared(node: Node): void {
  const open = [node];
  for (let next = open.pop(); next; next = open.pop()) {
    if (next.kind === "keys") for (const { value } of next.pairs) open.push(value);
    if (next.kind !== "list" || next.shared) continue;
    next.shared = true;
    for (const item of next.items) open.push(item);
  }
}

function checkDuplicates({ pairs }: Keys, reporter: Reporter): void {
  const seen = new Map<string, Text>();
  for (const { key } of pairs) {
    const first = seen.get(key.text);
    if (!first) {
      seen.set(key.text, key);
      continue;
    }
    const lines = [first, key].map((node) => `line ${lineOf(reporter.place(node))}`).join(" and ");
    reporter.error("duplicate-key", key, `The key ${quoted(key.text)} is given twice, on ${lines}`, duplicateHint(key));
  }
}

function duplicateHint({ text }: Text): string {
  if (text === "<<") return "To merge several anchors, list them under one key: <<: [*a, *b].";
  return ["version", "portal", "dimensions", "hierarchy", "rules"].includes(text)
    ? 'Keep one. To have two manifests in one file, put a line "---" between them.'
    : 'Keep one. If the second starts a new grant, dimension or rule, put "- " before it.';
}

/** A node's own keys win, then those of the earlier merge. */
function merged(pairs: Pair[], reporter: Reporter): Pair[] {
  const result = new Map(pairs.filter((pair) => !isMerge(pair)).map((pair) => [pair.key.text, pair]));
  for (const { key, value } of pairs.filter(isMerge)) {
    for (const other of mergedNodes({ key, value })) {
      if (other.kind === "keys") {
        for (const pair of other.pairs) if (!result.has(pair.key.text)) result.set(pair.key.text, pair);
      } else if (other.kind !== "alias") {
        reporter.error("bad-alias", key, "<< merges keys, and this is not a set of keys", "Write <<: *anchor.");
      }
    }
  }
  return [...result.values()];
}
