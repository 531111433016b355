import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { fileFailure } from "../model/file-failure.js";

/** Writes a file unless something has its name. Then it tells whether that has the same content. */
export async function writeNew(file: string, content: string | Uint8Array): Promise<"written" | "same" | "differs"> {
  try {
    await mkdir(dirname(file), { recursive: true });
    await writeFile(file, content, { flag: "wx" });
    return "written";
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code !== "EEXIST" || syscall === "mkdir") {
      throw fileFailure("unwritable-file", `${file} cannot be written`, error, "Check the path, and its permissions.");
    }
    const old = await readFile(file).catch(() => null);
    return old?.equals(Buffer.from(content)) ? "same" : "differs";
  }
}
