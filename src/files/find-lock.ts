import { readFileSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { failure } from "../model/diagnostic.js";
import { fileFailure } from "../model/file-failure.js";
import { LIMITS, mebibytes } from "../model/limits.js";
import { foldersUpFrom, hasEntry, realOrSame, spelledLike } from "./find-root.js";
import { isOpenlyIn } from "./manifest-links.js";

export interface LockFile {
  /** As the user would type it. */
  file: string;
  /** With every link resolved. */
  real: string;
  /** Null where there is none yet: `file` is then where it would be written. */
  bytes: Buffer | null;
}

/** The file called `name` in a PATH's folder, or the nearest above it as far as the search for its root goes. */
export function findLock(path: string, name: string): LockFile {
  return readable(path, () => {
    const folders = foldersUpFrom(path);
    const nearest = folders.find((folder) => hasEntry(folder, name));
    if (nearest !== undefined) return read(path, nearest, name);
    const [home] = folders;
    return { file: spelledLike(path, join(home, name)), real: join(realOrSame(home), name), bytes: null };
  });
}

/** Those above the nearest one, the outermost first. */
export function findOuterLocks(path: string, name: string): LockFile[] {
  return readable(path, () => {
    const folders = foldersUpFrom(path).filter((folder) => hasEntry(folder, name));
    return folders
      .slice(1)
      .reverse()
      .map((folder) => read(path, folder, name));
  });
}

function readable<T>(path: string, search: () => T): T {
  try {
    return search();
  } catch (error) {
    if (!(error instanceof Error && "errno" in error)) throw error;
    throw fileFailure(
      "unreadable-file",
      `The lock of ${path} cannot be read`,
      error,
      "Fix it, or restore it from Git.",
    );
  }
}

function read(path: string, folder: string, name: string): LockFile {
  const file = spelledLike(path, join(folder, name));
  const real = realpathSync.native(join(folder, name));
  // An error's excerpt would print whatever a link leads to.
  if (basename(real).toLowerCase() !== name || !isOpenlyIn(realpathSync.native(folder), real)) {
    const message = `${file} is a symbolic link that leads out of its folder, or to a hidden place or another file`;
    throw failure("link-outside", message, "Put the lock itself here.");
  }
  const stats = statSync(real);
  if (!stats.isFile()) throw failure("unreadable-file", `${file} is not a file`, "Remove it, or restore it from Git.");
  if (stats.size > LIMITS.fileBytes) {
    const message = `${file} is larger than the limit of ${mebibytes(LIMITS.fileBytes)}`;
    throw failure("limit-exceeded", message, 'Restore it from Git, and run "dimsync tidy".');
  }
  return { file, real, bytes: readFileSync(real) };
}
