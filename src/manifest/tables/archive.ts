/**
 * The XML parts of a workbook's zip archive, unpacked and parsed a piece at a time.
 *
 * We read the archive's directory ourselves. fflate's own readers check no checksum, so a damaged digit would pass,
 * and they unpack to the end whatever size a part claims to have.
 */
import { crc32 } from "node:zlib";
import { Inflate } from "fflate";
import { Parser } from "saxen";
import { LIMITS, mebibytes } from "../../model/limits.js";
import { GET_AGAIN, SPLIT_IT, TableFault } from "./sheet.js";

interface Part {
  packed: Buffer;
  deflated: boolean;
  size: number;
  checksum: number;
}

export type Attributes = () => Record<string, string | undefined>;

/** Names come without their prefix. Text comes decoded, and attributes need `unescapeXml`. */
export interface XmlHandlers {
  open(name: string, attributes: Attributes): void;
  close?(name: string): void;
  text?(text: string): void;
  /** True once the rest of the part is of no interest. */
  done?(): boolean;
}

const [END, END_64, ENTRY] = ["PK\x05\x06", "PK\x06\x06", 0x02014b50];
const IN_64_BITS = 0xffffffff;
/** Deflate can make a thousand times as much of it. */
const PIECE = 16_384;
/** The parser keeps, and searches again, all that follows the last whole tag. */
const MOST_BETWEEN_TAGS = 32 * 1024 * 1024;

export function damaged(): TableFault {
  return new TableFault("bad-table", "The workbook is damaged, or was cut off", GET_AGAIN);
}

export class Archive {
  readonly #parts: Map<string, Part>;

  constructor(bytes: Buffer) {
    try {
      this.#parts = readDirectory(bytes);
    } catch (error) {
      throw error instanceof RangeError ? damaged() : error;
    }
    if ([...this.#parts.values()].reduce((sum, { size }) => sum + size, 0) > LIMITS.unpackedBytes) {
      const message = `Unpacked, the workbook is larger than the limit of ${mebibytes(LIMITS.unpackedBytes)}`;
      throw new TableFault("limit-exceeded", message, `Save the sheet as CSV. ${SPLIT_IT}`);
    }
  }

  has(path: string): boolean {
    return this.#parts.has(path.toLowerCase());
  }

  read(path: string, handlers: XmlHandlers): void {
    const part = this.#parts.get(path.toLowerCase());
    if (!part) throw damaged();
    let [depth, sinceTag, waiting] = [0, 0, ""];
    const parser = new Parser()
      .on("openTag", (name, attributes) => {
        if (++depth > LIMITS.nesting) throw damaged();
        sinceTag = 0;
        handlers.open(withoutPrefix(name), attributes);
      })
      .on("closeTag", (name) => {
        depth--;
        handlers.close?.(withoutPrefix(name));
      })
      .on("text", (text) => handlers.text?.(unescapeXml(text)))
      .on("cdata", (text) => handlers.text?.(text))
      .on("error", () => {
        throw damaged();
      });
    const decoder = new TextDecoder();
    for (const piece of unpack(part)) {
      waiting += decoder.decode(piece, { stream: true });
      if (waiting.length < sinceTag) continue;
      if (sinceTag > MOST_BETWEEN_TAGS) throw damaged();
      sinceTag += waiting.length;
      parser.write(waiting);
      waiting = "";
      if (handlers.done?.()) return;
    }
    parser.write(waiting).end();
  }
}

function readDirectory(bytes: Buffer): Map<string, Part> {
  const end = bytes.lastIndexOf(END, undefined, "latin1");
  if (end < 0) throw damaged();
  let [count, at] = [bytes.readUInt16LE(end + 10), bytes.readUInt32LE(end + 16)];
  if (at === IN_64_BITS) at = Number(bytes.readBigUInt64LE(bytes.lastIndexOf(END_64, end, "latin1") + 48));
  const parts = new Map<string, Part>();
  for (; count > 0 && bytes.readUInt32LE(at) === ENTRY; count--) {
    const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
    const numbers = [24, 20, 42].map((field) => bytes.readUInt32LE(at + field));
    const [size = 0, packedSize = 0, header = 0] = widened(numbers, bytes.subarray(nameEnd, extraEnd));
    const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
    const name = bytes.toString("utf8", at + 46, nameEnd);
    const path = name.replaceAll("\\", "/").replace(/^\//, "").toLowerCase();
    if (parts.has(path)) throw damaged();
    parts.set(path, {
      packed: bytes.subarray(start, start + packedSize),
      deflated: bytes.readUInt16LE(at + 10) !== 0,
      size,
      checksum: bytes.readUInt32LE(at + 16),
    });
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  return parts;
}

/** Programs that stream a workbook put even small numbers in the Zip64 field, whose tag is 1. */
function widened(numbers: readonly number[], extra: Buffer): readonly number[] {
  if (!numbers.includes(IN_64_BITS)) return numbers;
  let field = 0;
  while (extra.readUInt16LE(field) !== 1) field += 4 + extra.readUInt16LE(field + 2);
  let taken = 0;
  return numbers.map((each) => (each === IN_64_BITS ? Number(extra.readBigUInt64LE(field + 4 + 8 * taken++)) : each));
}

function* unpack({ packed, deflated, size, checksum }: Part): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const inflate = new Inflate((piece) => void pieces.push(piece));
  let [length, sum] = [0, 0];
  for (let at = 0; at < packed.length; at += PIECE) {
    const piece = packed.subarray(at, at + PIECE);
    try {
      if (deflated) inflate.push(piece, at + PIECE >= packed.length);
      else pieces.push(piece);
    } catch {
      throw damaged();
    }
    for (const unpacked of pieces.splice(0).filter((each) => each.length > 0)) {
      [length, sum] = [length + unpacked.length, crc32(unpacked, sum)];
      if (length > size) throw damaged();
      yield unpacked;
    }
  }
  if (length !== size || sum !== checksum) throw damaged();
}

function withoutPrefix(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The parser's own garbles every character above U+FFFF. */
export function unescapeXml(text = ""): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(?:(amp|lt|gt|quot|apos)|#(\d{1,7}|x[\da-fA-F]{1,6}));/g, (whole, name, number) => {
    const code = Number(`0${number}`);
    return ENTITIES[name] ?? (code <= 0x10ffff ? String.fromCodePoint(code) : whole);
  });
}
