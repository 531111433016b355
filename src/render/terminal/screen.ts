export type Colour = "red" | "green" | "yellow" | "bold" | "dim";

/** What a text is being rendered for. */
export interface Screen {
  paint(colour: Colour, text: string): string;
  /** Infinity for a file or a pipe. */
  width: number;
  /** Long lists are printed whole. */
  all?: boolean | undefined;
  /** How many columns a text takes: two for a wide character, and none for a combining mark. */
  measure?: (text: string) => number;
}

export const PLAIN: Screen = { paint: (_, text) => text, width: Number.POSITIVE_INFINITY };

export function columnsOf(text: string, { measure }: Screen): number {
  return measure && /[^ -~]/.test(text) ? measure(text) : text.length;
}

/** With spaces after it, up to a column. */
export function padded(text: string, columns: number, screen: Screen): string {
  return text + " ".repeat(Math.max(columns - columnsOf(text, screen), 0));
}

/** Breaks a line between words, so that it fits in `width` after `indent` columns. */
export function wrapped(text: string, screen: Screen, indent: number): string[] {
  const room = Math.max(screen.width - indent, 20);
  if (room === Number.POSITIVE_INFINITY || columnsOf(text, screen) <= room) return [text];
  const lines: string[] = [];
  let line = "";
  for (const word of text.split(/(?<= )(?=\S)/)) {
    if (line !== "" && columnsOf(line + word.trimEnd(), screen) > room) {
      lines.push(line.trimEnd());
      line = "";
    }
    line += word;
  }
  return [...lines, line];
}

/** A sentence with a hanging indent. */
export function paragraph(text: string, screen: Screen, indent = 0): string[] {
  return wrapped(text, screen, indent + 2).map((line, index) => " ".repeat(index === 0 ? indent : indent + 2) + line);
}

/** Blocks of lines, with an empty line between those that have any. */
export function page(blocks: readonly (readonly string[])[]): string {
  const texts = blocks.filter((block) => block.length > 0).map((block) => `${block.join("\n")}\n`);
  return texts.join("\n");
}
