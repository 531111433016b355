/**
 * From a document and its changed draft to the splices that make the text mean the draft.
 *
 * Printing the draft would lose comments, quotes and indents. So the text is walked in order beside the draft, and
 * only what differs is written. On the way `anchors` holds what each anchor means in the new text:
 *
 * - An alias stays if its anchor means what the draft wants there. Otherwise it is written out.
 * - What stands under an `x-` key has no meaning of its own. It changes where all its uses change alike.
 * - Where an anchor's node goes, or changes in a way that no alias wants, the anchor moves to its first alias.
 */

import { isMerge, type Keys, mergedNodes, type Node } from "../manifest/node.js";
import { groupBy } from "../model/collections.js";
import {
  type AliasTargets,
  type Draft,
  type DraftKeys,
  type DraftList,
  type DraftPair,
  expand,
  partsOf,
  same,
  withMerged,
} from "./draft.js";
import { DraftWriter } from "./draft-writer.js";
import { type Entry, hanging, type Layout, type Splice } from "./layout.js";
import { type Gap, removeLines, spliceBlock, spliceBrackets } from "./splice-entries.js";

export interface Document {
  root: Node;
  targets: AliasTargets;
  /** Without the `x-` keys. */
  draft: DraftKeys;
}

/** An entry that stays, or the text of a new one. */
type Outcome = Entry | string;

export function isFreeKey(key: string): boolean {
  return key.startsWith("x-");
}

export function reconcile(document: Document, layout: Layout, unwritable: RegExp | null): Splice[] {
  return new Reconciler(document, layout, unwritable).splices;
}

class Reconciler {
  readonly splices: Splice[] = [];
  readonly #layout: Layout;
  readonly #targets: AliasTargets;
  readonly #writer: DraftWriter;
  readonly #anchors = new Map<string, Draft>();
  /** What the draft makes of a node wherever an alias leads to it. */
  readonly #uses: Map<Node | undefined, Draft[]>;

  constructor({ root, targets, draft }: Document, layout: Layout, unwritable: RegExp | null) {
    this.#layout = layout;
    this.#targets = targets;
    this.#writer = new DraftWriter(root, { layout, targets, anchors: this.#anchors, unwritable });
    const aliased = targets.size === 0 ? [] : [...partsOf(draft)].filter((part) => part.aliased);
    this.#uses = groupBy(aliased, (part) => part.source);
    if (root.kind !== "keys") return;
    const free = root.pairs.flatMap(({ key, value }): DraftPair[] =>
      isFreeKey(key.text) ? [{ key: { kind: "text", text: key.text }, value: this.#agreed(value) }] : [],
    );
    const entry = { start: root.start, opened: root.start, end: layout.end(root), value: root };
    this.#keys(entry, root, { ...draft, pairs: [...free, ...draft.pairs] }, false);
  }

  /** A node with the changes on which all its uses agree. */
  #agreed(node: Node): Draft {
    return expand(node, this.#targets, (part) => {
      const [first, ...others] = this.#uses.get(part) ?? [];
      return others.every((other) => same(first, other)) ? first : undefined;
    });
  }

  #visit(entry: Entry, wanted: Draft, inBrackets: boolean): void {
    const node = entry.value;
    if (node.kind === "alias") {
      if (same(this.#anchors.get(node.name), wanted)) return;
      const anchor = this.#anchors.has(node.name) ? undefined : node.name;
      this.#replace(entry, wanted, inBrackets, anchor);
      if (anchor) this.#anchors.set(anchor, wanted);
      return;
    }
    const anchor = this.#keepsAnchor(node, wanted) ? node.anchor : undefined;
    if (!this.#editInPlace(entry, wanted, inBrackets)) this.#replace(entry, wanted, inBrackets, anchor);
    else if (node.anchor && !anchor) this.#removeAnchor(entry, node.anchor);
    if (anchor) this.#anchors.set(anchor, wanted);
  }

  #keepsAnchor(node: Node, wanted: Draft): boolean {
    const uses = node.anchor ? (this.#uses.get(node) ?? []) : [];
    return uses.length === 0 || uses.some((use) => same(use, wanted)) || same(expand(node, this.#targets), wanted);
  }

  #removeAnchor({ opened }: Entry, anchor: string): void {
    const layout = this.#layout;
    const start = layout.text.indexOf(`&${anchor}`, layout.skip(opened));
    const end = start + anchor.length + 1;
    if (layout.endsLine(end)) this.splices.push({ start: layout.spacesBefore(start), end, text: "" });
    else this.splices.push({ start, end: layout.spacesAfter(end), text: "" });
  }

  /** False where nothing of the node can stay. */
  #editInPlace(entry: Entry, wanted: Draft, inBrackets: boolean): boolean {
    const node = entry.value;
    if (node.kind === "list") return wanted.kind === "list" && this.#list(entry, wanted);
    if (node.kind === "keys") return wanted.kind === "keys" && this.#keys(entry, node, wanted, inBrackets);
    if (wanted.kind !== "text") return false;
    if (node.kind === "text") this.#text(node, node.text, wanted, inBrackets);
    return node.kind === "text" || wanted.text === "";
  }

  #text(node: Node, old: string, wanted: Draft, inBrackets: boolean): void {
    if (wanted.kind !== "text" || wanted.text === old) return;
    const { text } = this.#writer.value({ ...wanted, written: node }, node, inBrackets);
    this.splices.push({ start: node.start, end: this.#layout.end(node), text });
  }

  #list({ value: node }: Entry, wanted: DraftList): boolean {
    const entries = this.#layout.entries(node);
    const brackets = this.#layout.hasBrackets(node);
    const byNode = new Map<Node | undefined, Entry>(entries.map((entry) => [entry.value, entry]));
    if (!wanted.items.some(({ written }) => byNode.has(written))) return entries.length + wanted.items.length === 0;
    let last: Entry | undefined;
    const outcomes = wanted.items.map((item): Outcome => {
      const entry = byNode.get(item.written);
      if (!entry || entry.start <= (last?.start ?? -1)) {
        const like = (last ?? entries[0])?.value;
        return brackets ? this.#writer.value(item, like, true).text : this.#writer.blockItem(item, like);
      }
      this.#visit(entry, item, brackets);
      last = entry;
      return entry;
    });
    this.#splice(node, entries, outcomes);
    return true;
  }

  #keys(whole: Entry, node: Keys, wanted: DraftKeys, inBrackets: boolean): boolean {
    const layout = this.#layout;
    const entries = layout.entries(node);
    const brackets = inBrackets || layout.hasBrackets(node);
    const merged = this.#merged(node, wanted);
    const own = new Map<Node, DraftPair>();
    /** By the key that they follow. */
    const added = new Map<Node | undefined, DraftPair[]>();
    let last: Node | undefined;
    for (const pair of wanted.pairs) {
      const key = ownKey(node, pair);
      last = key ?? (merged?.has(pair.key.text) ? node.pairs.at(-1)?.key : last);
      if (key) own.set(key, pair);
      else if (!same(merged?.get(pair.key.text), pair.value)) added.set(last, [...(added.get(last) ?? []), pair]);
    }
    if (own.size === 0 && !merged) return entries.length + wanted.pairs.length === 0;
    // `[id: 5]` has no braces of its own to hold a second key.
    if (brackets && !layout.hasBrackets(whole.value) && added.size > 0) return false;

    const following = (key: Node | undefined): string[] =>
      (added.get(key) ?? []).map((pair) => this.#writer.pair(pair, node, brackets));
    const outcomes: Outcome[] = following(undefined);
    for (const [at, written] of node.pairs.entries()) {
      const [entry, pair] = [entries[at], own.get(written.key)];
      if (entry && pair) {
        this.#text(written.key, written.key.text, pair.key, brackets);
        if (written.key.anchor) this.#anchors.set(written.key.anchor, pair.key);
        this.#visit(entry, pair.value, brackets);
        outcomes.push(entry);
      } else if (entry && merged && isMerge(written)) {
        this.#visitMerged(entry, brackets);
        outcomes.push(entry);
      }
      outcomes.push(...following(written.key));
    }
    this.#splice(node, entries, outcomes);
    return true;
  }

  /** The keys that a merge key brings in the new text. Null if there is none, or it cannot stay. */
  #merged(node: Keys, wanted: DraftKeys): Map<string, Draft> | null {
    const parts = node.pairs.filter(isMerge).flatMap(mergedNodes);
    const drafts = parts.flatMap((part) =>
      part.kind === "alias" ? (this.#anchors.get(part.name) ?? []) : this.#agreed(part),
    );
    if (parts.length === 0 || drafts.length < parts.length) return null;
    const pairs = withMerged([], drafts);
    const allWanted = pairs.every(({ key }) => wanted.pairs.some((pair) => pair.key.text === key.text));
    return allWanted ? new Map(pairs.map(({ key, value }) => [key.text, value])) : null;
  }

  #visitMerged(entry: Entry, inBrackets: boolean): void {
    const listed = entry.value.kind === "list";
    const brackets = inBrackets || (listed && this.#layout.hasBrackets(entry.value));
    for (const part of listed ? this.#layout.entries(entry.value) : [entry]) {
      if (part.value.kind !== "alias") this.#visit(part, this.#agreed(part.value), brackets);
    }
  }

  #splice(node: Node, entries: readonly Entry[], outcomes: readonly Outcome[]): void {
    const gaps = gapsOf(entries, outcomes);
    if (gaps.length === 0) return;
    const splices = this.#layout.hasBrackets(node)
      ? spliceBrackets(this.#layout, entries, gaps, this.#writer.comma)
      : spliceBlock(this.#layout, entries, gaps);
    for (const splice of splices) this.splices.push(splice);
  }

  /** Writes an entry's value anew. A comment on the line of its key stays there. */
  #replace(entry: Entry, wanted: Draft, inBrackets: boolean, anchor: string | undefined): void {
    const layout = this.#layout;
    const { opened, end, value: node } = entry;
    const { text, block } = this.#writer.value(wanted, node, inBrackets);
    const label = anchor ? `&${anchor} ` : "";
    const start = layout.skip(opened);
    const splice = (from: number, to: number, put: string): number =>
      this.splices.push({ start: from, end: to, text: put });
    if (inBrackets) {
      splice(start, end, label + hanging(text, layout.column(entry.start)));
      return;
    }
    if (layout.text[opened - 1] === "-") {
      splice(start, end, hanging(block && anchor ? `&${anchor}\n${text}` : label + text, layout.column(start)));
      return;
    }
    const lines = layout.isBlock(node) ? layout.entries(node) : [];
    // What is left on the key's line of an old block is its anchor.
    const oldLabel = /^[ \t]+[&!][^\n#]*(?<!\s)/.exec(layout.text.slice(opened, node.start))?.[0] ?? "";
    const head = lines.length > 0 ? opened + oldLabel.length : end;
    const indent = layout.column(entry.start) + this.#writer.indentOf(wanted);
    splice(opened, head, block ? ` ${label}`.trimEnd() : ` ${label}${hanging(text, layout.column(entry.start))}`);
    if (block) splice(layout.nextLine(head), layout.nextLine(head), `${indent}${hanging(text, indent)}\n`);
    for (const line of lines) this.splices.push(removeLines(layout, line));
  }
}

/** The key in the text that a pair of the draft stands for. */
function ownKey({ pairs }: Keys, { key }: DraftPair): Node | undefined {
  const own = pairs.find((pair) => pair.key === key.written) ?? pairs.find((pair) => pair.key.text === key.text);
  return own?.key;
}

function gapsOf(entries: readonly Entry[], outcomes: readonly Outcome[]): Gap[] {
  const gaps: Gap[] = [];
  let [before, added, next]: [Entry | null, string[], number] = [null, [], 0];
  for (const outcome of [...outcomes, null]) {
    if (typeof outcome === "string") {
      added.push(outcome);
      continue;
    }
    const at = outcome ? entries.indexOf(outcome, next) : entries.length;
    if (at > next || added.length > 0) gaps.push({ before, removed: entries.slice(next, at), added, after: outcome });
    [before, added, next] = [outcome, [], at + 1];
  }
  return gaps;
}
