import { once } from "node:events";
import { styleText } from "node:util";
import type { Screen } from "../render/terminal/screen.js";

export function screenOf(stream: NodeJS.WriteStream, { all }: { all?: boolean | undefined } = {}): Screen {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const natural = stream.isTTY && TERM !== "dumb";
  const coloured = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" && FORCE_COLOR !== "false" : natural);
  return {
    paint: (colour, text) => (coloured ? styleText(colour, text, { validateStream: false }) : text),
    width: (stream.isTTY && stream.columns) || Number.POSITIVE_INFINITY,
    all,
    measure,
  };
}

/** The library takes longer to load than a small run does, so it is loaded for the first text that is not ASCII. */
function measure(text: string): number {
  const library: typeof import("string-width") = require("string-width");
  return library.default(text);
}

/** Results. */
export function print(text: string): void {
  if (text !== "") process.stdout.write(text);
}

/** Waits for a slow reader, so that a large result is never held whole. */
export async function printInPieces(content: Iterable<string | Uint8Array>): Promise<void> {
  for (const piece of content) {
    // The stream's own listener deals with an error, such as that of a reader that has gone.
    if (!process.stdout.write(piece) && !(await once(process.stdout, "drain").catch(() => null))) return;
  }
}

/** Everything else. */
export function tell(text: string): void {
  if (text !== "") process.stderr.write(text);
}
