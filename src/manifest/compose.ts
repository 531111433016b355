import { Composer, type CST, isAlias, isMap, isScalar, isSeq, type ParsedNode, Parser, type YAMLMap } from "yaml";
import type { Node, Pair } from "./node.js";
import type { Reporter } from "./reporter.js";
import { QUOTE_IT, type SyntaxErrors } from "./syntax-errors.js";

/** The failsafe schema leaves every scalar as text. The library's duplicate check is quadratic, so `link` has ours. */
const OPTIONS = { schema: "failsafe", uniqueKeys: false, merge: false, resolveKnownTags: false } as const;

const HARMLESS_TAG = /^(?:!|tag:yaml\.org,2002:(?:str|seq|map|int|float|bool|null|timestamp|merge))$/;

type ErrorSource = number | number[] | { offset: number };

/** Turns the parser's tokens into nodes, whole documents or the finished part of a long list. */
export class NodeComposer {
  /** How many nodes have been made. */
  count = 0;
  /** How many of them are items of a list. */
  items = 0;
  readonly #reporter: Reporter;
  readonly #errors: SyntaxErrors;
  /** Items composed early, by the offset of their list. */
  readonly #early = new Map<number, Node[]>();

  constructor(reporter: Reporter, errors: SyntaxErrors) {
    this.#reporter = reporter;
    this.#errors = errors;
  }

  /** A document, after any directives that belong to it. */
  document(tokens: CST.Token[]): Node | null {
    const composer = new Composer(OPTIONS);
    // Its own handler makes an Error, stack and all, for every fault: too many of those exhaust the heap.
    Object.assign(composer, { onError: this.#onError });
    const [document] = composer.compose(tokens);
    return document?.contents ? this.#node(document.contents) : null;
  }

  /** Takes the finished items out of a list that the parser is still reading. */
  drain(list: CST.Token): void {
    const finished = takeFinished(list);
    if (!finished) return;
    // A parser gives the items of a list in brackets their last shape as it closes the list.
    const closer = new Parser();
    closer.stack.push({ type: "document", offset: list.offset, start: [] }, finished);
    const node = this.document([...closer.end()]);
    if (node?.kind === "list") this.#early.set(list.offset, node.items);
  }

  readonly #onError = (source: ErrorSource, _code: string, message: string, warning?: boolean): void => {
    if (warning) return;
    const start = typeof source === "number" ? source : Array.isArray(source) ? (source[0] ?? 0) : source.offset;
    this.#errors.report(start, message);
  };

  #node(parsed: ParsedNode): Node {
    this.count++;
    const node = this.#bare(parsed);
    if (parsed.anchor) node.anchor = parsed.anchor;
    if (parsed.tag && !HARMLESS_TAG.test(parsed.tag)) {
      this.#reporter.error("yaml-syntax", node, "A manifest has no tags, and text that starts with ! is one", QUOTE_IT);
    }
    return node;
  }

  #bare(parsed: ParsedNode): Node {
    const [start, end] = parsed.range;
    if (isAlias(parsed)) return { kind: "alias", start, end, name: parsed.source };
    if (isMap(parsed)) return { kind: "keys", start, end, pairs: this.#pairs(parsed) };
    if (isSeq(parsed)) {
      this.items += parsed.items.length;
      const early = this.#early.get(start);
      if (!early) return { kind: "list", start, end, items: parsed.items.map((item) => this.#node(item)) };
      this.#early.delete(start);
      for (const item of parsed.items.slice(parsed.flow ? 1 : 0)) early.push(this.#node(item));
      return { kind: "list", start, end, items: early };
    }
    const plain = isScalar(parsed) && parsed.type === "PLAIN";
    if (start === end || (plain && parsed.source === "")) return { kind: "blank", start, end };
    // Text that was built a character at a time takes 32 bytes for each, until a search makes it one string.
    if (!plain) /^/.test(parsed.source);
    return { kind: "text", start, end, text: parsed.source, plain };
  }

  #pairs(map: YAMLMap.Parsed): Pair[] {
    return map.items
      .map((pair): Pair | null => {
        const key = this.#node(pair.key);
        if (key.kind !== "text") {
          this.#errors.report(key.start, "A key must be plain text");
          return null;
        }
        return { key, value: pair.value ? this.#node(pair.value) : { kind: "blank", start: key.end, end: key.end } };
      })
      .filter((pair) => pair !== null)
      .slice();
  }
}

/** All items but the last, as a whole list. */
function takeFinished(list: CST.Token): CST.Token | null {
  if (list.type === "block-seq" && list.items.length > 1) {
    return { ...list, items: list.items.splice(0, list.items.length - 1) };
  }
  if (list.type !== "flow-collection" || list.start.source !== "[" || list.items.length < 3) return null;
  // The next item starts with a comma, so a stand-in stays before it. Composing drops the stand-in.
  const { offset, indent } = list.start;
  const standIn: CST.CollectionItem = { start: [], value: { type: "scalar", offset, indent, source: "x" } };
  const end: CST.SourceToken = { type: "flow-seq-end", offset, indent, source: "]" };
  return { ...list, items: list.items.splice(0, list.items.length - 1, standIn), end: [end] };
}
