/**
 * Splices count in a manifest's decoded text, which has no byte-order mark and `\n` for every line end. Here they are
 * carried over to the file's own bytes, so that all of those outside them stay.
 */
import { encodingOf, WINDOWS_1252 } from "../manifest/decode.js";
import type { Splice } from "./layout.js";

const LINE_END = /(\r\r?\n|\r|\n)/;

/** What Windows-1252 lacks, and runs that would make the file look like another encoding. */
const NOT_IN_1252 = new RegExp(`[^\\0-\\x7f]{2,}|[^\\0-\\x7f\\xa0-\\xff${WINDOWS_1252}]`, "g");

/** Finds the characters that must be written as escapes in this file. */
export function unwritableIn(bytes: Uint8Array): RegExp | null {
  return encodingOf(bytes) === "windows-1252" ? NOT_IN_1252 : null;
}

/** `text` is what the bytes decode to. The splices may count on a line end after its last line. */
export function spliceBytes(bytes: Uint8Array, text: string, splices: readonly Splice[]): Uint8Array {
  const encoding = encodingOf(bytes);
  const whole = toText(bytes, encoding);
  const tail = whole.endsWith("\x1a") ? "\x1a" : "";
  const lacking = text.endsWith("\n") ? "" : (LINE_END.exec(whole)?.[0] ?? "\n");
  const raw = whole.slice(0, whole.length - tail.length) + lacking;
  const cursor = new Cursor(raw, lacking ? `${text}\n` : text);
  const pieces: string[] = [];
  let from = 0;
  for (const splice of splices.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    const start = cursor.moveTo(splice.start);
    pieces.push(raw.slice(from, start), splice.text.replaceAll("\n", cursor.lineEnd));
    from = Math.max(from, cursor.moveTo(splice.end));
  }
  const spliced = pieces.join("") + raw.slice(from);
  return toBytes((lacking ? spliced.replace(/(?:\r\r?\n|\r|\n)$/, "") : spliced) + tail, encoding);
}

/** Walks forward through the two forms of a text, a line at a time. */
class Cursor {
  /** Lines and their ends, by turns. */
  readonly #raw: string[];
  readonly #lines: string[];
  #line = 0;
  #start = 0;
  #rawStart = 0;

  constructor(raw: string, text: string) {
    this.#raw = raw.split(LINE_END);
    this.#lines = text.split("\n");
  }

  /** New lines end like the one above. */
  get lineEnd(): string {
    return this.#raw[2 * this.#line - 1] ?? this.#raw[1] ?? "\n";
  }

  moveTo(offset: number): number {
    const length = (): number => this.#lines[this.#line]?.length ?? Number.POSITIVE_INFINITY;
    const rawLength = (): number => this.#raw[2 * this.#line]?.length ?? 0;
    for (; offset > this.#start + length(); this.#line++) {
      this.#start += length() + 1;
      this.#rawStart += rawLength() + (this.#raw[2 * this.#line + 1]?.length ?? 0);
    }
    const column = offset - this.#start;
    // A line is longer in the file by its byte-order mark. That of a joined file stays with its line.
    return this.#rawStart + column + (column > 0 || this.#line === 0 ? rawLength() - length() : 0);
  }
}

type Encoding = ReturnType<typeof encodingOf>;

function toText(bytes: Uint8Array, encoding: Encoding): string {
  const buffer = Buffer.from(bytes);
  if (encoding === "utf-8") return buffer.toString("utf8");
  if (encoding === "windows-1252") return buffer.toString("latin1");
  return (encoding === "utf-16be" ? buffer.swap16() : buffer).toString("utf16le");
}

function toBytes(text: string, encoding: Encoding): Uint8Array {
  if (encoding === "utf-8") return Buffer.from(text, "utf8");
  if (encoding === "windows-1252") {
    const byte = (char: string): string => String.fromCharCode(0x80 + WINDOWS_1252.indexOf(char));
    return Buffer.from(text.replace(/[^\0-\xff]/g, byte), "latin1");
  }
  const buffer = Buffer.from(text, "utf16le");
  return encoding === "utf-16be" ? buffer.swap16() : buffer;
}
