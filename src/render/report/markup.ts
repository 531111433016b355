import { printable } from "../terminal/terminal-text.js";

/** HTML that is safe to place in a page as it is. */
export class Markup {
  readonly html: string;

  constructor(html: string) {
    this.html = html;
  }
}

type Piece = string | Markup | readonly Markup[] | false;

/** A template in which every string is text. Only what this function made passes as markup. */
export function html(literals: TemplateStringsArray, ...pieces: Piece[]): Markup {
  return new Markup(String.raw({ raw: literals }, ...pieces.map(htmlOf)));
}

function htmlOf(piece: Piece): string {
  if (piece === false) return "";
  if (typeof piece === "string") return printable(piece).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
  return piece instanceof Markup ? piece.html : piece.map(htmlOf).join("\n");
}
