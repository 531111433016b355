import { isUtf8 } from "node:buffer";
import type { Source } from "../model/place.js";
import type { Problems } from "../model/problems.js";

const SAVE_AS_UTF8 = "Save the file as UTF-8.";

/** Bytes 0x80 to 0x9F. Some releases of Node 20 decode Windows-1252 as Latin-1, which lacks these. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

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

/** By the byte-order mark or, as YAML allows, by the zero bytes of the first character. */
function markedEncoding([a, b, c, d]: Uint8Array): string | null {
  if ((a === 0 && b === 0 && c === 0xfe) || (a === 0xff && b === 0xfe && c === 0 && d === 0)) return "utf-32";
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return "utf-16be";
  return a === 0xef && b === 0xbb && c === 0xbf ? "utf-8" : null;
}

function decodeLegacy(file: string, bytes: Uint8Array, problems: Problems): Source | null {
  const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  const source = sourceOf(
    file,
    latin1.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80)),
  );
  const start = Math.max(0, source.text.search(/\P{ASCII}/u));
  const place = { source, start, end: start + 1 };
  if (/[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}/.test(latin1)) {
    const hint = `Check every accented letter. ${SAVE_AS_UTF8}`;
    problems.error("bad-encoding", place, "The file is part UTF-8 and part something else", hint);
    return null;
  }
  problems.warn("legacy-encoding", place, "The file is not UTF-8, so it was read as Windows-1252", SAVE_AS_UTF8);
  return source;
}

function sourceOf(file: string, raw: string): Source {
  // Files joined with `cat` or `copy` keep each part's byte-order mark, and `copy` adds a Ctrl-Z.
  const text = raw.replace(/\r\r?\n|\r/g, "\n").replace(/^\ufeff/gm, "");
  return { file, text: text.endsWith("\x1a") ? text.slice(0, -1) : text };
}
