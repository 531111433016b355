/** Parses one XML part of a workbook, a piece at a time. */
import { TextDecoder } from "node:util";
import { Parser } from "saxen";
import { LIMITS } from "../../model/limits.js";
import { markedEncoding } from "../decode.js";
import { damaged } from "./sheet.js";

export type Attributes = () => Record<string, string | undefined>;

/** Names come without their prefix. Text comes decoded, and attributes need `unescapeXml`. */
export interface XmlHandlers {
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
  /** True once the rest of the part is of no interest. */
  done?(): boolean;
}

/** The parser keeps, and searches again, all that follows the last whole tag. */
const MOST_BETWEEN_TAGS = 32 * 1024 * 1024;
const LONGEST_TAG = 65_536;

/** A program's own extensions. A `Choice` is followed by a `Fallback` that says the same in standard terms. */
const EXTENSIONS = ["Choice", "extLst"];

export function readXml(pieces: Iterable<Uint8Array>, handlers: XmlHandlers): void {
  let [depth, extensionDepth, sinceTag, waiting] = [0, 0, 0, ""];
  const parser = new Parser()
    .on("openTag", (prefixed, attributes) => {
      if (++depth > LIMITS.nesting) throw damaged();
      sinceTag = 0;
      const name = withoutPrefix(prefixed);
      if (EXTENSIONS.includes(name)) extensionDepth ||= depth;
      if (extensionDepth === 0) handlers.open(name, attributes);
    })
    .on("closeTag", (name) => {
      if (extensionDepth === 0) handlers.close?.(withoutPrefix(name));
      if (extensionDepth === depth--) extensionDepth = 0;
    })
    .on("text", (text) => extensionDepth === 0 && handlers.text?.(unescapeXml(text)))
    .on("cdata", (text) => extensionDepth === 0 && handlers.text?.(text))
    .on("warn", () => {
      // The parser drops an attribute that it cannot read, and a cell without its type would be misread.
      if (depth > 0) throw damaged();
    })
    .on("error", () => {
      throw damaged();
    });
  let decoder: TextDecoder | undefined;
  for (const piece of pieces) {
    decoder ??= decoderFor(piece);
    waiting += decoder.decode(piece, { stream: true });
    if (waiting.length < sinceTag) continue;
    if (sinceTag > MOST_BETWEEN_TAGS) throw damaged();
    const lastTag = waiting.lastIndexOf("<");
    const end = lastTag >= 0 && waiting.length - lastTag < LONGEST_TAG ? lastTag : waiting.length;
    sinceTag += end;
    parser.write(withTightAttributes(waiting.slice(0, end)));
    waiting = waiting.slice(end);
    if (handlers.done?.()) return;
  }
  parser.write(withTightAttributes(waiting)).end();
}

/** The format allows UTF-8 and UTF-16. Excel also follows a declaration of another encoding. */
function decoderFor(start: Uint8Array): TextDecoder {
  const declaration = Buffer.from(start.subarray(0, 100)).toString("latin1");
  const declared = /^<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(declaration)?.[1];
  try {
    return new TextDecoder(markedEncoding(start) ?? declared ?? "utf-8");
  } catch {
    throw damaged();
  }
}

/** XML allows spaces around the "=" of an attribute, and the parser does not. */
function withTightAttributes(xml: string): string {
  if (!/\s=|=\s/.test(xml)) return xml;
  return xml.replace(/<\w[^<>]*/g, (tag) => tag.replace(/(\s[\w:.-]+)\s*=\s*("[^"]*"?|'[^']*'?)/g, "$1=$2"));
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

export function isYes(attribute: string | undefined): boolean {
  return attribute?.trim() === "1" || attribute?.trim() === "true";
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The parser's own garbles every character above U+FFFF. */
export function unescapeXml(text = ""): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,10}|x[\da-fA-F]{1,8}));/g, (whole, name, number) => {
    const code = Number(`0${number}`);
    return ENTITIES[name] ?? (code <= 0x10ffff ? String.fromCodePoint(code) : whole);
  });
}
