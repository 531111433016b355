import { lstatSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { failure } from "../model/diagnostic.js";
import { fileFailure } from "../model/file-failure.js";
import { LIMITS, mebibytes } from "../model/limits.js";
import { isOpenlyIn } from "./manifest-links.js";

export interface LockFile {
  /** As the user would type it. */
  file: string;
  /** With every link resolved. */
  real: string;
  /** Null where there is none yet: `file` is then where it would be written. */
  bytes: Buffer | null;
}

/** The file called `name` in a PATH's folder, or the nearest above it inside the working directory. */
export function findLock(path: string, name: string): LockFile {
  const shown = (folder: string): string => {
    const file = join(folder, name);
    return (isAbsolute(path) ? file : relative(".", file)).replaceAll(sep, "/");
  };
  const own = resolve(path);
  try {
    const home = statSync(own, { throwIfNoEntry: false })?.isFile() ? dirname(own) : own;
    for (let folder: string | null = home; folder !== null; folder = folderAbove(folder)) {
      if (lstatSync(join(folder, name), { throwIfNoEntry: false })) return read(shown(folder), folder, name);
    }
    return { file: shown(home), real: join(realOrSame(home), name), bytes: null };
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

function folderAbove(folder: string): string | null {
  const above = dirname(folder);
  const path = relative(realpathSync.native("."), realOrSame(above));
  return above === folder || isAbsolute(path) || path.split(sep)[0] === ".." ? null : above;
}

function realOrSame(folder: string): string {
  return statSync(folder, { throwIfNoEntry: false }) ? realpathSync.native(folder) : folder;
}

function read(file: string, folder: string, name: string): LockFile {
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
