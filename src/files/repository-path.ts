import { existsSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";

/** A file's path from the root of its repository, wherever that is checked out, or else from `otherRoot`. */
export function repositoryPath(file: string, otherRoot: string): string {
  for (let folder = dirname(resolve(file)); ; folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) return relative(folder, file).replaceAll(sep, "/");
    if (folder === dirname(folder)) return relative(otherRoot, file).replaceAll(sep, "/");
  }
}
