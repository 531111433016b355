import { clipped } from "../model/words.js";

/** A stretch this long of a secret is hidden too, because a portal may cut what it echoes. */
const PIECE = 12;
const MOST_SHOWN = 300;

/** Keeps credentials out of the text that comes back from the portal. */
export class Secrets {
  readonly #pieces = new Set<string>();

  add(secret: string): void {
    const json = JSON.stringify(secret).slice(1, -1);
    const base64 = Buffer.from(secret).toString("base64").replace(/=+$/, "");
    const urlEncoded = new URLSearchParams({ "": secret }).toString().slice(1);
    for (const form of [secret, json, json.replaceAll("/", "\\/"), urlEncoded, base64]) {
      const lower = asciiLower(form);
      for (let at = 0; at === 0 || at + PIECE <= lower.length; at++) this.#pieces.add(lower.slice(at, at + PIECE));
    }
  }

  /** The text, short enough for a message. It is cut after the secrets are found, so none is cut in two. */
  redact(whole: string): string {
    const text = whole.slice(0, 20 * MOST_SHOWN);
    const lower = asciiLower(text);
    const hidden = new Uint8Array(text.length);
    for (const piece of this.#pieces) {
      for (let at = lower.indexOf(piece); at >= 0; at = lower.indexOf(piece, at + 1)) {
        hidden.fill(1, at, at + piece.length);
      }
    }
    const shown = text.split("").map((char, at) => (!hidden[at] ? char : hidden[at - 1] ? "" : "[redacted]"));
    return clipped(shown.join("").trim(), MOST_SHOWN);
  }
}

/** Unlike `toLowerCase`, it keeps every offset. */
function asciiLower(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
