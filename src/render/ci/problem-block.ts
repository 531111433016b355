import type { Diagnostics } from "../../model/diagnostic.js";
import { clipped } from "../../model/words.js";
import { diagnosticsText } from "../diagnostics/diagnostics-text.js";
import { PLAIN } from "../terminal/screen.js";

const MOST_IN_LINE = 300;

/**
 * Problems as a terminal shows them, in at most `room` bytes of Markdown. They quote other people's text, and an
 * indented block, unlike a fenced one, cannot be closed from inside.
 */
export function problemBlock(problems: Diagnostics, room: number): string {
  const lines = diagnosticsText(problems, PLAIN).trimEnd().split("\n");
  const shown: string[] = [];
  let left = room;
  for (const line of lines) {
    const text = `    ${clipped(line, MOST_IN_LINE)}`.trimEnd();
    left -= Buffer.byteLength(text) + 1;
    if (left < 0) return `${shown.join("\n")}\n\nThe run's log has the rest.`;
    shown.push(text);
  }
  return shown.join("\n");
}
