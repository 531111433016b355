import { clipped } from "../model/words.js";

/** A stretch this long of a secret is hidden too, because a portal may cut what it echoes. */
const PIECE = 12;
const MOST_SHOWN = 300;

/** Keeps credentials out of the text that comes back from the portal. */
export class Secrets {
  readonly #secrets: string[];

  constructor(secrets: string[] = []) {
    this.#secrets = secrets;
  }

  add(secret: string): void {
    this.#secrets.push(secret);
  }

  /** These secrets and the values of one request's headers or cookies. One as short as "on" is no secret. */
  with(values: string[]): Secrets {
    const words = values.flatMap((value) => [value, ...value.split(" ").slice(1)]);
    return new Secrets([...this.#secrets, ...words.filter((word) => word.length >= 4)]);
  }

  /** The text, short enough for a message. It is cut after the secrets are found, so none is cut in two. */
  redact(whole: string): string {
    const text = whole.slice(0, 20 * MOST_SHOWN);
    const lower = asciiLower(text);
    const hidden = new Uint8Array(text.length);
    for (const piece of this.#secrets.flatMap(piecesOf)) {
      for (let at = lower.indexOf(piece); at >= 0; at = lower.indexOf(piece, at + 1)) {
        hidden.fill(1, at, at + piece.length);
      }
    }
    const shown = text.split("").map((char, at) => (!hidden[at] ? char : hidden[at - 1] ? "" : "[redacted]"));
    return clipped(shown.join("").trim(), MOST_SHOWN);
  }
}

/** In every form in which a secret may be echoed. */
function piecesOf(secret: string): string[] {
  const json = JSON.stringify(secret).slice(1, -1);
  const base64 = Buffer.from(secret).toString("base64").replace(/=+$/, "");
  const urlEncoded = new URLSearchParams({ "": secret }).toString().slice(1);
  return [...new Set([secret, json, json.replaceAll("/", "\\/"), urlEncoded, base64].map(asciiLower))].flatMap((form) =>
    Array.from({ length: Math.max(1, form.length - PIECE + 1) }, (_, at) => form.slice(at, at + PIECE)),
  );
}

/** Unlike `toLowerCase`, it keeps every offset. */
function asciiLower(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
