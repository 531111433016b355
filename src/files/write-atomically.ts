import { lstat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { fileFailure } from "../model/file-failure.js";
import { StagedFile, sweepLeftovers } from "./staging.js";

type Content = string | Uint8Array | Iterable<string> | AsyncIterable<string | Uint8Array>;

/** A reader sees the old file or the new one, never a part. A link at the path is replaced, not followed. */
export async function writeAtomically(file: string, content: Content, mode?: number): Promise<void> {
  let staged: StagedFile | undefined;
  try {
    const old = await lstat(file).catch(() => null);
    // A pipe or a device, such as /dev/stdout, cannot be replaced.
    if (old && !old.isFile() && (!old.isSymbolicLink() || file.startsWith("/dev/")))
      return await writeFile(file, content);
    sweepLeftovers(dirname(file));
    staged = new StagedFile(file);
    await writeFile(staged.path, content, { flag: "wx", mode: mode ?? (old?.isFile() ? old.mode & 0o777 : 0o666) });
    staged.commit(mode);
  } catch (error) {
    throw fileFailure("unwritable-file", `${file} cannot be written`, error, "Check the path, and its permissions.");
  } finally {
    staged?.discard();
  }
}
