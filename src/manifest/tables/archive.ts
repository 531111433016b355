/**
 * The parts of a workbook's zip archive, unpacked a piece at a time.
 *
 * We read the archive's directory ourselves. fflate's own readers check no checksum, so a damaged digit would pass,
 * and they unpack to the end whatever size a part claims to have.
 */
import { crc32 } from "node:zlib";
import { Inflate } from "fflate";

import { LIMITS, mebibytes } from "../../model/limits.js";
import { damaged, SPLIT_IT, TableFault } from "./sheet.js";
import { readXml, type XmlHandlers } from "./xml.js";

interface ZipEntry {
  packed: Buffer;
  deflated: boolean;
  size: number;
  checksum: number;
}

const [END, END_64, ENTRY] = ["PK\x05\x06", "PK\x06\x06", 0x02014b50];
const IN_64_BITS = 0xffffffff;
/** Deflate can make a thousand times as much of it. */
const PIECE = 16_384;
export class Archive {
  /** Null where two entries have one name, so that either could be meant. */
  readonly #entries: Map<string, ZipEntry | null>;

  constructor(bytes: Buffer) {
    try {
      this.#entries = readDirectory(bytes);
    } catch (error) {
      throw error instanceof RangeError ? damaged() : error;
    }
    if ([...this.#entries.values()].reduce((sum, entry) => sum + (entry?.size ?? 0), 0) > LIMITS.unpackedBytes) {
      const message = `Unpacked, the workbook is larger than the limit of ${mebibytes(LIMITS.unpackedBytes)}`;
      throw new TableFault("limit-exceeded", message, `Save the sheet as CSV. ${SPLIT_IT}`);
    }
  }

  /** False for a part that is absent or has no bytes. */
  has(path: string): boolean {
    return this.#entriesOf(path).some((entry) => entry?.size !== 0);
  }

  read(path: string, handlers: XmlHandlers): void {
    readXml(this.#unpacked(path), handlers);
  }

  *#unpacked(path: string): Generator<Uint8Array> {
    if (!this.has(path)) throw damaged();
    for (const entry of this.#entriesOf(path)) {
      if (!entry) throw damaged();
      yield* unpack(entry);
    }
  }

  /** A program that streams a workbook may store a part as numbered pieces. */
  #entriesOf(path: string): (ZipEntry | null)[] {
    const name = foldPath(path);
    const whole = this.#entries.get(name);
    if (whole !== undefined) return [whole];
    const entries: (ZipEntry | null)[] = [];
    const next = (ending: string) => this.#entries.get(`${name}/[${entries.length}].${ending}`);
    for (let piece = next("piece"); piece !== undefined; piece = next("piece")) entries.push(piece);
    const last = next("last.piece");
    return entries.length === 0 && last === undefined ? [] : [...entries, last ?? null];
  }
}

/** The form in which two paths count as the same. One may have "%20" where the other has a space. */
export function foldPath(path: string): string {
  const decoded = path.replace(/(?:%[\da-f]{2})+/gi, (code) => Buffer.from(code.replaceAll("%", ""), "hex").toString());
  return decoded
    .replaceAll("\\", "/")
    .replace(/^\.?\//, "")
    .toLowerCase();
}

function readDirectory(bytes: Buffer): Map<string, ZipEntry | null> {
  const end = bytes.lastIndexOf(END, undefined, "latin1");
  if (end < 0) throw damaged();
  let [count, at] = [bytes.readUInt16LE(end + 10), bytes.readUInt32LE(end + 16)];
  if (at === IN_64_BITS) at = Number(bytes.readBigUInt64LE(bytes.lastIndexOf(END_64, end, "latin1") + 48));
  const entries = new Map<string, ZipEntry | null>();
  for (; count > 0 && bytes.readUInt32LE(at) === ENTRY; count--) {
    const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
    const numbers = [24, 20, 42].map((field) => bytes.readUInt32LE(at + field));
    const [size = 0, packedSize = 0, header = 0] = widened(numbers, bytes.subarray(nameEnd, extraEnd));
    const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
    const path = foldPath(bytes.toString("utf8", at + 46, nameEnd));
    const entry = {
      packed: bytes.subarray(start, start + packedSize),
      deflated: bytes.readUInt16LE(at + 10) !== 0,
      size,
      checksum: bytes.readUInt32LE(at + 16),
    };
    entries.set(path, entries.has(path) ? null : entry);
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  return entries;
}

/** Programs that stream a workbook put even small numbers in the Zip64 field, whose tag is 1. */
function widened(numbers: readonly number[], extra: Buffer): readonly number[] {
  if (!numbers.includes(IN_64_BITS)) return numbers;
  let field = 0;
  while (extra.readUInt16LE(field) !== 1) field += 4 + extra.readUInt16LE(field + 2);
  let taken = 0;
  return numbers.map((each) => (each === IN_64_BITS ? Number(extra.readBigUInt64LE(field + 4 + 8 * taken++)) : each));
}

function* unpack({ packed, deflated, size, checksum }: ZipEntry): Generator<Uint8Array> {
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
