import { randomBytes } from "node:crypto";
import { lstat, mkdir, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { fileFailure } from "../model/file-failure.js";

type Content = string | Uint8Array | Iterable<string> | AsyncIterable<string | Uint8Array>;

/** A reader sees the old file or the new one, never a part. A link at the path is replaced, not followed. */
export async function writeAtomically(file: string, content: Content, mode?: number): Promise<void> {
  const temporary = temporaryBeside(file);
  try {
    const old = await lstat(file).catch(() => null);
    // A pipe or a device, such as /dev/stdout, cannot be replaced.
    if (old && !old.isFile() && (!old.isSymbolicLink() || file.startsWith("/dev/")))
      return await writeFile(file, content);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(temporary, content, { flag: "wx", mode: mode ?? (old?.isFile() ? old.mode & 0o777 : 0o666) });
    await rename(temporary, file);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw fileFailure("unwritable-file", `${file} cannot be written`, error, "Check the path, and its permissions.");
  }
}

/** Hidden, so that a search for manifests passes over it. */
export function temporaryBeside(file: string): string {
  return join(dirname(file), `.${basename(file).slice(0, 100)}.${randomBytes(4).toString("hex")}.tmp`);
}
