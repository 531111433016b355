import { constants } from "node:fs";
import { access, lstat, mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { failure } from "../model/diagnostic.js";
import { fileFailure } from "../model/file-failure.js";
import { firstFew } from "../model/words.js";
import { temporaryBeside, writeAtomically } from "./write-atomically.js";

/** A file as it was when a run read it. */
export interface ReadFile {
  /** As the user would type it. */
  file: string;
  /** Where to write. A link there is replaced, not followed. */
  real: string;
  /** Null where there was no file. */
  bytes: Uint8Array | null;
}

export interface FileChange extends ReadFile {
  after: Uint8Array;
}

/** Nothing is read through a link, since a patch would print it. */
export async function readIfFile(file: string): Promise<Uint8Array | null> {
  try {
    const stats = await lstat(file).catch(() => null);
    return stats?.isFile() ? await readFile(file) : null;
  } catch (error) {
    throw fileFailure("unreadable-file", `${file} cannot be read`, error, "Check its permissions.");
  }
}

/** Writes every file or none. It writes none if one of them, or of those that were only read, has changed since. */
export async function writeAll(changes: readonly FileChange[], alsoRead: readonly ReadFile[]): Promise<void> {
  const staged = changes.map((change) => ({ ...change, temporary: temporaryBeside(change.real) }));
  const replaced: FileChange[] = [];
  try {
    for (const change of staged) await attempt(change, () => stage(change, change.temporary));
    await checkUnchanged([...changes, ...alsoRead]);
    for (const change of staged) {
      await attempt(change, () => rename(change.temporary, change.real));
      replaced.push(change);
    }
  } catch (error) {
    await Promise.allSettled(staged.map(({ temporary }) => rm(temporary, { force: true })));
    for (const { real, bytes } of replaced) await (bytes ? writeAtomically(real, bytes) : rm(real));
    throw error;
  }
}

async function stage({ real, after }: FileChange, temporary: string): Promise<void> {
  const old = await lstat(real).catch(() => null);
  // Renaming would replace a file that its owner has made read-only.
  if (old?.isFile()) await access(real, constants.W_OK);
  await mkdir(dirname(real), { recursive: true });
  await writeFile(temporary, after, { flag: "wx", mode: old?.isFile() ? old.mode & 0o777 : 0o666 });
}

async function attempt({ file }: FileChange, step: () => Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    const what = `Nothing was written, because ${file} cannot be written`;
    throw fileFailure("unwritable-file", what, error, "Check the path, and its permissions.");
  }
}

async function checkUnchanged(files: readonly ReadFile[]): Promise<void> {
  const changed = new Set<string>();
  for (const { file, real, bytes } of files) {
    const now = await readIfFile(real);
    if (now && bytes ? Buffer.compare(now, bytes) !== 0 : now !== bytes) changed.add(file);
  }
  if (changed.size === 0) return;
  const message = `Nothing was written, because this changed during the run: ${firstFew([...changed], 5, String)}`;
  throw failure("file-changed", message, "Run the command again.");
}
