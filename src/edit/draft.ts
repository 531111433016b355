/**
 * A draft is what a document means, as a tree that may be changed freely: every alias and merge key is written out,
 * so a change to one use of an anchor touches no other. Each part remembers the node that it came from, and
 * `reconcile.ts` later finds the least change to the text that makes it mean the draft.
 */

import { isMerge, mergedNodes, type Node } from "../manifest/node.js";

export type Draft = DraftText | DraftList | DraftKeys;

interface Origin {
  /** The node that stands in its place in the text, which may be an alias. A new part has none. */
  written?: Node;
  /** The node that holds its text. */
  source?: Node;
  /** It was reached through an alias. */
  aliased?: boolean;
  /** Follows a new item on its line, where the list has a line for each. */
  comment?: string;
}

export interface DraftText extends Origin {
  kind: "text";
  text: string;
  /** A keyword, an id or a date, which needs no quotes whatever it looks like. */
  literal?: true;
}

export interface DraftList extends Origin {
  kind: "list";
  items: Draft[];
}

export interface DraftKeys extends Origin {
  kind: "keys";
  pairs: DraftPair[];
}

export interface DraftPair {
  key: DraftText;
  value: Draft;
}

/** The node that each alias of a document leads to. */
export type AliasTargets = ReadonlyMap<Node, Node>;

export function aliasTargets(root: Node): AliasTargets {
  const anchors = new Map<string, Node>();
  const targets = new Map<Node, Node>();
  const visit = (node: Node): void => {
    if (node.anchor) anchors.set(node.anchor, node);
    if (node.kind === "list") node.items.forEach(visit);
    if (node.kind === "keys") for (const { key, value } of node.pairs) [key, value].forEach(visit);
    const target = node.kind === "alias" && anchors.get(node.name);
    if (target) targets.set(node, target);
  };
  visit(root);
  return targets;
}

/** A node as a draft. `instead` may give another draft for any node on the way. */
export function expand(root: Node, targets: AliasTargets, instead?: (node: Node) => Draft | undefined): Draft {
  const visit = (written: Node, within: boolean): Draft => {
    const source = targets.get(written) ?? written;
    const origin = { written, source, aliased: within || source !== written };
    const given = instead?.(source);
    if (given) return { ...given, ...origin };
    if (source.kind === "list") {
      return { kind: "list", items: source.items.map((item) => visit(item, origin.aliased)), ...origin };
    }
    if (source.kind !== "keys") return { kind: "text", text: source.kind === "text" ? source.text : "", ...origin };
    const own = source.pairs.filter((pair) => !isMerge(pair));
    const pairs = own.map(({ key, value }): DraftPair => {
      return { key: { kind: "text", text: key.text, written: key, source: key }, value: visit(value, origin.aliased) };
    });
    const merged = source.pairs.filter(isMerge).flatMap(mergedNodes);
    return {
      kind: "keys",
      pairs: withMerged(
        pairs,
        merged.map((node) => visit(node, true)),
      ),
      ...origin,
    };
  };
  return visit(root, false);
}

/** A node's own keys win, then those of the earlier merge. */
export function withMerged(own: readonly DraftPair[], merged: readonly Draft[]): DraftPair[] {
  const pairs = [...own];
  for (const pair of merged.flatMap((draft) => (draft.kind === "keys" ? draft.pairs : []))) {
    if (!pairs.some(({ key }) => key.text === pair.key.text)) pairs.push(pair);
  }
  return pairs;
}

/** Whether two drafts mean the same. */
export function same(a: Draft | undefined, b: Draft | undefined): boolean {
  // Blank lines below a block of text can become part of it, and no key of a manifest gives them a meaning.
  if (a?.kind === "text" && b?.kind === "text") return a.text === b.text || lastLine(a) === lastLine(b);
  if (a?.kind === "list" && b?.kind === "list") {
    return a.items.length === b.items.length && a.items.every((item, at) => same(item, b.items[at]));
  }
  if (a?.kind !== "keys" || b?.kind !== "keys" || a.pairs.length !== b.pairs.length) return false;
  const values = new Map(b.pairs.map(({ key, value }) => [key.text, value]));
  return a.pairs.every(({ key, value }) => same(value, values.get(key.text)));
}

function lastLine({ text }: DraftText): string {
  return text.endsWith("\n") ? `${text.trimEnd()}\n` : text;
}

export function copyOf<T extends Draft>(draft: T): T {
  if (draft.kind === "list") return { ...draft, items: draft.items.map(copyOf) };
  if (draft.kind === "text") return { ...draft };
  return { ...draft, pairs: draft.pairs.map(({ key, value }) => ({ key: copyOf(key), value: copyOf(value) })) };
}

/** A draft and all that is in it, in the order of the text. */
export function* partsOf(draft: Draft): Generator<Draft> {
  yield draft;
  if (draft.kind === "list") for (const item of draft.items) yield* partsOf(item);
  if (draft.kind !== "keys") return;
  for (const { key, value } of draft.pairs) {
    yield key;
    yield* partsOf(value);
  }
}

export function textDraft(text: string): DraftText {
  return { kind: "text", text };
}

export function literal(text: string | number): DraftText {
  return { kind: "text", text: String(text), literal: true };
}

export function listDraft(items: Draft[]): DraftList {
  return { kind: "list", items };
}

/** A key whose value is null is left out. */
export function keysDraft(values: Record<string, Draft | null>): DraftKeys {
  const pairs = Object.entries(values).flatMap(([key, value]) => (value ? { key: literal(key), value } : []));
  return { kind: "keys", pairs };
}

export function valueAt(draft: Draft | undefined, key: string): Draft | undefined {
  return draft?.kind === "keys" ? draft.pairs.find((pair) => pair.key.text === key)?.value : undefined;
}

/** The items under a key, where one may stand in place of a list. */
export function itemsAt(draft: Draft | undefined, key: string): readonly Draft[] {
  const value = valueAt(draft, key);
  return value?.kind === "list" ? value.items : value ? [value] : [];
}

/** A new key goes after the last of `after` that is there, or else at the end. */
export function setKey(draft: DraftKeys, key: string, value: Draft, after: readonly string[] = []): void {
  const pair = draft.pairs.find((each) => each.key.text === key);
  const before = draft.pairs.findLastIndex((each) => after.includes(each.key.text));
  if (pair) pair.value = value;
  else draft.pairs.splice(before < 0 ? draft.pairs.length : before + 1, 0, { key: literal(key), value });
}

export function deleteKey(draft: DraftKeys, key: string): void {
  draft.pairs = draft.pairs.filter((pair) => pair.key.text !== key);
}

/** The list under a key, ready to be changed: a single item, or none, becomes one. */
export function listAt(draft: DraftKeys, key: string, after: readonly string[] = []): DraftList {
  const value = valueAt(draft, key);
  if (value?.kind === "list") return value;
  const list = listDraft(value ? [value] : []);
  setKey(draft, key, list, after);
  return list;
}

export function removeItems(draft: DraftKeys, key: string, goes: (item: Draft) => boolean): void {
  if (!itemsAt(draft, key).some(goes)) return;
  const list = listAt(draft, key);
  list.items = list.items.filter((item) => !goes(item));
}
