/**
 * Writes the new parts of a draft. Each is written like a model: the node that it was copied from, or a neighbour.
 * Where there is none, the document's habits count, and then the layout that `import` uses.
 */

import { childOf, type Node } from "../manifest/node.js";
import { escaped, scalar, WIDTH } from "../manifest/write-manifest.js";
import { codeEscape } from "../model/words.js";
import {
  type AliasTargets,
  type Draft,
  type DraftKeys,
  type DraftList,
  type DraftPair,
  type DraftText,
  same,
} from "./draft.js";
import { hanging, type Layout } from "./layout.js";

/** Text as it would stand at the left margin. A block starts on a line of its own, or after a dash. */
export interface Written {
  text: string;
  block: boolean;
}

export interface Surroundings {
  layout: Layout;
  targets: AliasTargets;
  /** What each anchor stands for at the point that is being written. */
  anchors: ReadonlyMap<string, Draft>;
  /** Finds the characters that the file's encoding cannot hold. */
  unwritable: RegExp | null;
}

export class DraftWriter {
  /** What parts the items in a pair of brackets. */
  readonly comma: string;
  readonly #around: Surroundings;
  readonly #root: Node;
  readonly #json: boolean;
  readonly #colon: string;
  /** From a key to the dashes of its list. */
  readonly #listIndent: string;

  constructor(root: Node, around: Surroundings) {
    const { layout } = around;
    const [first] = layout.entries(root);
    this.#around = around;
    this.#root = root;
    this.#json = layout.hasBrackets(root) && layout.text[first?.start ?? 0] === '"';
    const tight = this.#json && first?.opened === first?.value.start;
    [this.comma, this.#colon] = tight ? [",", ":"] : [", ", ": "];
    const list = layout.entries(root).find(({ value }) => value.kind === "list" && layout.isBlock(value));
    this.#listIndent = list ? layout.column(list.value.start).slice(layout.column(list.start).length) : "  ";
  }

  value(draft: Draft, like: Node | undefined, inBrackets: boolean): Written {
    const { anchors, targets } = this.#around;
    const alias = draft.written?.kind === "alias" ? draft.written.name : null;
    if (alias !== null && same(anchors.get(alias), draft)) return { text: `*${alias}`, block: false };
    const node = draft.source ?? (like && (targets.get(like) ?? like));
    const model = node?.kind === draft.kind ? node : undefined;
    if (draft.kind === "text") return { text: this.#text(draft, model, inBrackets), block: false };
    return draft.kind === "list" ? this.#list(draft, model, inBrackets) : this.#keys(draft, model, inBrackets);
  }

  /** An item with its dash, as wide as that of `like`. */
  blockItem(draft: Draft, like: Node | undefined): string {
    const { layout } = this.#around;
    const dash = (like && /- +$/.exec(layout.text.slice(layout.lineStart(like.start), like.start))?.[0]) || "- ";
    const { text } = this.value(draft, like, false);
    return dash + hanging(text, " ".repeat(dash.length)) + (draft.comment ? ` # ${this.#writable(draft.comment)}` : "");
  }

  /** `like` is a set of keys such as the one that the pair is for. */
  pair({ key, value }: DraftPair, like: Node | undefined, inBrackets: boolean): string {
    const pairs = like?.kind === "keys" ? like.pairs : [];
    const model = childOf(like, key.text) ?? pairs.find((pair) => pair.value.kind === "list")?.value;
    const { text, block } = this.value(value, model, inBrackets);
    const name = this.#key(key, pairs[0]?.key, inBrackets);
    return block ? `${name}:${hanging(`\n${text}`, this.indentOf(value))}` : name + this.#colon + text;
  }

  /** From a key to the block under it. */
  indentOf({ kind }: Draft): string {
    return kind === "list" ? this.#listIndent : this.#listIndent || "  ";
  }

  #key(key: DraftText, like: Node | undefined, inBrackets: boolean): string {
    if (!key.literal) return this.#text(key, key.source, inBrackets);
    const quote = this.#json ? '"' : this.#quoteOf(like);
    return quote + key.text + quote;
  }

  #quoteOf(node: Node | undefined): string {
    const first = node?.kind === "text" ? this.#around.layout.text.charAt(node.start) : "";
    return first === '"' || first === "'" ? first : "";
  }

  #text(draft: DraftText, model: Node | undefined, inBrackets: boolean): string {
    const { layout, unwritable } = this.#around;
    const { text } = draft;
    if (model?.kind === "text" && model.text === text) {
      const spelling = layout.text.slice(model.start, model.end);
      if (!spelling.includes("\n") && !(inBrackets && model.plain && /[,[\]{}]/.test(spelling))) return spelling;
    }
    if (draft.literal) return this.#json && !/^(?:\d+|true|false)$/.test(text) ? `"${text}"` : text;
    // Quotes that a neighbour cannot do without say nothing of the writer's habits.
    const chosen = model === draft.source || (model?.kind === "text" && scalar(model.text) === model.text);
    const quote = this.#json ? '"' : chosen ? this.#quoteOf(model) : "";
    const double = this.#json ? JSON.stringify(text) : escaped(text);
    if (unwritable && text.search(unwritable) >= 0) return this.#writable(double);
    if (quote === "'" && double === JSON.stringify(text) && !/\p{C}/u.test(text))
      return `'${text.replaceAll("'", "''")}'`;
    return quote === "" ? scalar(text) : double;
  }

  #writable(text: string): string {
    const { unwritable } = this.#around;
    return unwritable ? text.replace(unwritable, (run) => run.split("").map(codeEscape).join("")) : text;
  }

  #list(draft: DraftList, model: Node | undefined, inBrackets: boolean): Written {
    const { layout } = this.#around;
    const like = model?.kind === "list" ? model.items[0] : undefined;
    const { items } = draft;
    const nested = items.some((item) => item.kind === "keys" && item.pairs.length > 1 && !isReference(item));
    const wantsLines = nested || items.some(({ comment }) => comment) || (model && layout.isBlock(model));
    if (inBrackets || items.length === 0 || !wantsLines) {
      const texts = items.map((item) => this.value(item, like, true).text);
      const text = this.#bracketed("[]", texts, like ? model : nested ? this.#root : undefined, inBrackets);
      if (inBrackets || text.length <= WIDTH - 16) return { text, block: false };
    }
    return { text: items.map((item) => this.blockItem(item, like)).join("\n"), block: true };
  }

  #keys(draft: DraftKeys, model: Node | undefined, inBrackets: boolean): Written {
    const { layout } = this.#around;
    const reference = isReference(draft);
    const brackets = inBrackets || draft.pairs.length === 0 || (model ? layout.hasBrackets(model) : reference);
    const texts = draft.pairs.map((pair) => this.pair(pair, model, brackets));
    if (!brackets) return { text: texts.join("\n"), block: true };
    return {
      text: this.#bracketed("{}", texts, model ?? (reference ? undefined : this.#root), inBrackets),
      block: false,
    };
  }

  #bracketed(brackets: "[]" | "{}", texts: string[], model: Node | undefined, inBrackets: boolean): string {
    const { layout } = this.#around;
    const [open, close] = brackets;
    if (texts.length === 0) return brackets;
    const first = model && layout.hasBrackets(model) ? layout.skip(model.start + 1) : null;
    if (model && first !== null && inBrackets && layout.startsLine(first)) {
      const step = layout.indent(first).slice(layout.indent(model.start).length);
      return `${open}${hanging(`\n${texts.join(",\n")}`, step)}\n${close}`;
    }
    const padded = model && first !== null ? layout.text[model.start + 1] === " " : brackets === "{}" && !this.#json;
    return hanging([open, texts.join(this.comma), close].join(padded ? " " : ""), inBrackets ? "" : "  ");
  }
}

/** A long form such as `{ id: 5 }`, a pattern, or a table's columns. */
function isReference({ pairs }: DraftKeys): boolean {
  return pairs.every(({ key }) => ["id", "name", "key", "email", "match", "under", "user", "value"].includes(key.text));
}
