import { isUtf8 } from "node:buffer";
import type { Source } from "../model/place.js";
import type { Problems } from "../model/problems.js";

const SAVE_AS_UTF8 = "Save the file as UTF-8.";

/** Bytes 0x80 to 0x9F. Some releases of Node 20 decode Windows-1252 as Latin-1, which lacks these. */
export const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Signs, in a file's bytes, that Windows-1252 would be the wrong reading. */
const NOT_1252 = [
  // Western words have few accented letters in a row, and Cyrillic, Greek or Asian ones have nothing else.
  { pattern: /^[^#\r\n]*?[\x80-\xff]{4}/m, message: "The file is neither UTF-8 nor Windows-1252" },
  { pattern: /[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}/, message: "The file is part UTF-8 and part something else" },
];

const LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

const STRETCH = 1 << 16;

/** A file's text with `\n` for every line end, or null if it has no single reading. */
export function decode(file: string, bytes: Uint8Array, problems: Problems): Source | null {
  const encoding = markedEncoding(bytes);
  if (encoding === "utf-32") {
    problems.error("bad-encoding", file, "The file is UTF-32", SAVE_AS_UTF8);
    return null;
  }
  if (!encoding && !isUtf8(bytes)) return decodeLegacy(file, bytes, problems);
  try {
    return sourceOf(file, new TextDecoder(encoding ?? "utf-8", { fatal: true }).decode(bytes));
  } catch {
    const source = sourceOf(file, new TextDecoder(encoding ?? "utf-8").decode(bytes));
    const start = Math.max(0, source.text.indexOf("\ufffd"));
    const message = `The file starts as ${encoding?.toUpperCase()}, but these bytes are not`;
    problems.error("bad-encoding", { source, start, end: start + 1 }, message, `Retype them. ${SAVE_AS_UTF8}`);
    return null;
  }
}

/** The encoding that `decode` read these bytes in. */
export function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | "windows-1252" {
  const marked = markedEncoding(bytes);
  if (marked === "utf-16le" || marked === "utf-16be") return marked;
  return marked || isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** By the byte-order mark or, as YAML allows, by the zero bytes of the first character. */
export function markedEncoding([a, b, c, d]: Uint8Array): string | null {
  if ((a === 0 && b === 0 && c === 0xfe) || (a === 0xff && b === 0xfe && c === 0 && d === 0)) return "utf-32";
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return "utf-16be";
  return a === 0xef && b === 0xbb && c === 0xbf ? "utf-8" : null;
}

function decodeLegacy(file: string, bytes: Uint8Array, problems: Problems): Source | null {
  const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  const units = new Uint16Array(bytes).map((byte) => WINDOWS_1252.charCodeAt(byte - 0x80) || byte);
  const source = sourceOf(file, new TextDecoder(LITTLE_ENDIAN ? "utf-16le" : "utf-16be").decode(units));
  const start = Math.max(0, source.text.search(/\P{ASCII}/u));
  const place = { source, start, end: start + 1 };
  const fault = NOT_1252.find(({ pattern }) => pattern.test(latin1));
  if (fault) {
    problems.error("bad-encoding", place, fault.message, `${SAVE_AS_UTF8} Then check every letter outside A to Z.`);
    return null;
  }
  problems.warn("legacy-encoding", place, "The file is not UTF-8, so it was read as Windows-1252", SAVE_AS_UTF8);
  return source;
}

function sourceOf(file: string, raw: string): Source {
  const text = /[\r\ufeff]/.test(raw) ? plainLines(raw) : raw;
  // Files joined with `copy` end in a Ctrl-Z.
  return { file, text: text.endsWith("\x1a") ? text.slice(0, -1) : text };
}

/** A stretch at a time: one `replace` over millions of lines exhausts the heap. */
function plainLines(raw: string): string {
  const stretches: string[] = [];
  for (let start = 0, end = 0; start < raw.length; start = end) {
    end = start + STRETCH;
    // Not between the characters of one line end.
    end += /^\r?\r?\n/.exec(raw.slice(end, end + 3))?.[0].length ?? 0;
    const lines = raw.slice(start, end).split(/\r\r?\n|\r|\n/);
    // Files that were joined keep each part's byte-order mark.
    stretches.push(lines.map((line) => (line.startsWith("\ufeff") ? line.slice(1) : line)).join("\n"));
  }
  return stretches.join("");
}
