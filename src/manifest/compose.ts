import { Composer, type CST, isAlias, isMap, isScalar, isSeq, type ParsedNode, type YAMLMap } from "yaml";
import type { Node, Pair } from "./node.js";
import type { Reporter } from "./reporter.js";

/** The failsafe schema leaves every scalar as text. The library's duplicate check is quadratic, so `link` has ours. */
const OPTIONS = { schema: "failsafe", uniqueKeys: false, merge: false } as const;

const HARMLESS_TAG = /^(?:!|tag:yaml\.org,2002:(?:str|seq|map|int|float|bool|null|timestamp|merge))$/;
const QUOTE_IT = 'Put a name in quotes if it starts with a symbol or holds ": " or " #".';

type ErrorSource = number | number[] | { offset: number };

/** Turns the parser's tokens into nodes, whole documents or the finished part of a long list. */
export class NodeComposer {
  /** How many nodes have been made. */
  count = 0;
  readonly #reporter: Reporter;
  /** Items composed early, by the offset of their list. */
  readonly #early = new Map<number, Node[]>();
  #lastError = -1;

  constructor(reporter: Reporter) {
    this.#reporter = reporter;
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
  drain(list: CST.BlockSequence): void {
    if (list.items.length < 2) return;
    const value = { ...list, items: list.items.splice(0, list.items.length - 1) };
    const node = this.document([{ type: "document", offset: list.offset, start: [], value }]);
    if (node?.kind === "list") this.#early.set(list.offset, node.items);
  }

  /** One fault sets off more further along its line, so only the first of a line is reported. */
  syntaxError(start: number, message: string, tab = false): void {
    if (start <= this.#lastError) return;
    const { text } = this.#reporter.source;
    const lineEnd = text.indexOf("\n", start);
    this.#lastError = lineEnd < 0 ? text.length : lineEnd;
    const span = { start, end: start + 1 };
    if (tab) this.#reporter.error("tab-indent", span, "The line is indented with a tab", "Indent with spaces.");
    else this.#reporter.error("yaml-syntax", span, message, `Check the indentation, brackets and quotes. ${QUOTE_IT}`);
  }

  readonly #onError = (source: ErrorSource, code: string, message: string, warning?: boolean): void => {
    if (warning) return;
    const start = typeof source === "number" ? source : Array.isArray(source) ? (source[0] ?? 0) : source.offset;
    this.syntaxError(start, message, code === "TAB_AS_INDENT");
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
      const items = this.#early.get(start) ?? [];
      this.#early.delete(start);
      for (const item of parsed.items) items.push(this.#node(item));
      // A grown array keeps room for 16 more, which adds up over many short lists.
      return { kind: "list", start, end, items: items.length < 16 ? items.slice() : items };
    }
    const plain = isScalar(parsed) && parsed.type === "PLAIN";
    if (start === end || (plain && parsed.source === "")) return { kind: "blank", start, end };
    return { kind: "text", start, end, text: parsed.source, plain };
  }

  #pairs(map: YAMLMap.Parsed): Pair[] {
    return map.items
      .map((pair): Pair | null => {
        const key = this.#node(pair.key);
        if (key.kind !== "text") {
          this.syntaxError(key.start, "A key must be plain text");
          return null;
        }
        return { key, value: pair.value ? this.#node(pair.value) : { kind: "blank", start: key.end, end: key.end } };
      })
      .filter((pair) => pair !== null)
      .slice();
  }
}
