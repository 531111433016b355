import { accessSync, constants, writeFileSync } from "node:fs";
import { lstat, readFile, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { failure } from "../model/diagnostic.js";
import { fileFailure } from "../model/file-failure.js";
import { firstFew } from "../model/words.js";
import { StagedFile, sweepLeftovers } from "./staging.js";
import { writeAtomically } from "./write-atomically.js";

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
  for (const folder of new Set([...changes, ...alsoRead].map(({ real }) => dirname(real)))) sweepLeftovers(folder);
  if (changes.length === 0) return;
  await checkUnchanged([...changes, ...alsoRead]);

  // Nothing is awaited from here on, so Ctrl-C cannot end the run with some of the files written.
  const staged = new Map<FileChange, StagedFile>();
  const replaced: FileChange[] = [];
  try {
    for (const change of changes) attempt(change, () => stage(change, staged));
    for (const [change, file] of staged) {
      attempt(change, () => file.commit());
      replaced.push(change);
    }
  } catch (error) {
    for (const { real, bytes } of replaced) await (bytes ? writeAtomically(real, bytes) : rm(real));
    throw error;
  } finally {
    for (const file of staged.values()) file.discard();
  }
}

function stage(change: FileChange, staged: Map<FileChange, StagedFile>): void {
  // Renaming would replace a file that its owner has made read-only.
  if (change.bytes) accessSync(change.real, constants.W_OK);
  const file = new StagedFile(change.real);
  staged.set(change, file);
  writeFileSync(file.path, change.after, { flag: "wx" });
}

function attempt({ file }: FileChange, step: () => void): void {
  try {
    step();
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
