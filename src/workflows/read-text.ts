import { readFile } from "node:fs/promises";
import { fileFailure } from "../model/file-failure.js";

/** A plan, a journal or a secret. PowerShell's `>` writes UTF-16, and some editors add a byte-order mark. */
export async function readText(file: string, what = file): Promise<string> {
  try {
    const bytes = await readFile(file);
    return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf16le" : "utf8").replace(/^\ufeff/, "");
  } catch (error) {
    throw fileFailure("unreadable-file", `${what} cannot be read`, error, "Check the path, and its permissions.");
  }
}
