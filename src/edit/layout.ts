import type { Node } from "../manifest/node.js";

/** Text to put in place of a stretch. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

/** An item of a list, or a key with its value. */
export interface Entry {
  /** Its dash or its key. In brackets, an item's own start. */
  start: number;
  end: number;
  /** Just past its dash or colon. */
  opened: number;
  value: Node;
}

const SPACE_AND_COMMENTS = /(?:\s+|#[^\n]*)*/y;

/** Where the parts of a document stand in its text. The parser's nodes have no dashes, commas or anchors. */
export class Layout {
  /** Ends with a line end, whether or not the file does. */
  readonly text: string;

  constructor(text: string) {
    this.text = text.endsWith("\n") ? text : `${text}\n`;
  }

  /** The next character that is neither space nor comment. */
  skip(from: number): number {
    SPACE_AND_COMMENTS.lastIndex = from;
    return from + (SPACE_AND_COMMENTS.exec(this.text)?.[0].length ?? 0);
  }

  lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf("\n", at - 1) + 1;
  }

  nextLine(at: number): number {
    return this.text.indexOf("\n", at) + 1;
  }

  /** Where the spaces before an offset begin. */
  spacesBefore(at: number): number {
    let start = at;
    while (this.text[start - 1] === " " || this.text[start - 1] === "\t") start--;
    return start;
  }

  spacesAfter(at: number): number {
    let end = at;
    while (this.text[end] === " " || this.text[end] === "\t") end++;
    return end;
  }

  startsLine(at: number): boolean {
    return (this.text[this.spacesBefore(at) - 1] ?? "\n") === "\n";
  }

  /** Nothing but a comment follows on the line. */
  endsLine(at: number): boolean {
    return "#\n".includes(this.text.charAt(this.spacesAfter(at)));
  }

  /** The spaces that reach an offset's column. */
  column(at: number): string {
    return this.text.slice(this.lineStart(at), at).replace(/[^\t]/g, " ");
  }

  /** The spaces that open an offset's line. */
  indent(at: number): string {
    const start = this.lineStart(at);
    return this.text.slice(start, this.spacesAfter(start));
  }

  hasBrackets(node: Node): boolean {
    return (node.kind === "list" || node.kind === "keys") && "[{".includes(this.text.charAt(node.start));
  }

  isBlock(node: Node): boolean {
    return (node.kind === "list" || node.kind === "keys") && !this.hasBrackets(node);
  }

  /** Where a node's own text ends. The parser counts the lines below a block as part of it. */
  end(node: Node): number {
    const last = node.kind === "list" ? node.items.at(-1) : node.kind === "keys" ? node.pairs.at(-1)?.value : null;
    if (last && this.isBlock(node)) return this.end(last);
    return node.start + this.text.slice(node.start, node.end).trimEnd().length;
  }

  entries(node: Node): Entry[] {
    if (node.kind === "keys") {
      return node.pairs.map(({ key, value }) => {
        return { start: key.start, opened: this.skip(key.end) + 1, end: this.end(value), value };
      });
    }
    if (node.kind !== "list") return [];
    const brackets = this.hasBrackets(node);
    let from = node.start + (brackets ? 1 : 0);
    return node.items.map((value) => {
      const start = this.skip(from);
      const end = this.end(value);
      from = brackets ? (this.commaAfter(end) ?? end) + 1 : end;
      return { start, opened: brackets ? start : start + 1, end, value };
    });
  }

  commaAfter(end: number): number | null {
    const next = this.skip(end);
    return this.text[next] === "," ? next : null;
  }
}

/** Text whose first line goes on from where it is put, and whose other lines are indented. */
export function hanging(text: string, indent: string): string {
  return text.replaceAll("\n", `\n${indent}`);
}
