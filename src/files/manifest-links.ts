/**
 * Which symbolic links are followed. A pull request can add a link to a file of secrets, and an error's excerpt would
 * then print that file, so a link is judged by its real target before anything is read through it.
 */
import { lstatSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, parse, relative, sep } from "node:path";

/** A mounted ConfigMap keeps its files in folders whose names start with two dots. */
const HIDDEN = /^\.(?!\.[^.])/;

function stepsTo(folder: string, target: string): string[] | null {
  const path = relative(folder, target);
  const steps = path.split(sep);
  return isAbsolute(path) || steps[0] === ".." ? null : steps;
}

/** Inside the folder, and not in a hidden part of it such as `.git`. Both paths are real. */
export function isOpenlyIn(folder: string, target: string): boolean {
  return stepsTo(folder, target)?.every((step) => !HIDDEN.test(step)) ?? false;
}

export function isManifestName(name: string): boolean {
  return /\.ya?ml$/i.test(name);
}

/** Excel saves its "Unicode Text" as .txt. */
export function isTableName(name: string): boolean {
  return isSpreadsheetName(name) || /\.txt$/i.test(name);
}

/** Also the kinds that cannot be read, so that none is passed over without a word. */
export function isSpreadsheetName(name: string): boolean {
  return /\.(?:csv|tsv|xlsx|xlsm|xlsb|xls|ods|numbers)$/i.test(name);
}

/** The real path of a PATH, or null if a link on the way to it may not be followed. */
export function realPathOf(path: string): string | null {
  const workingFolder = realpathSync.native(".");
  const { root } = parse(path);
  let real = root ? realpathSync.native(root) : workingFolder;
  for (const step of path.slice(root.length).split(sep === "/" ? "/" : /[\\/]/)) {
    const next = join(real, step);
    real = realpathSync.native(next);
    if (lstatSync(next).isSymbolicLink() && !mayFollow(next, real, workingFolder)) return null;
  }
  return real;
}

function mayFollow(link: string, target: string, workingFolder: string): boolean {
  const stats = statSync(target);
  // The shell turns access/*.yaml into PATHs, so a link to a file is held to its own folder.
  const isOfItsKind = isSpreadsheetName(link) ? isSpreadsheetName(target) : isManifestName(target);
  if (stats.isFile()) return isOfItsKind && isOpenlyIn(dirname(link), target);
  // Links elsewhere, such as /tmp on macOS, are the machine's own.
  return stepsTo(workingFolder, link) === null || isOpenlyIn(workingFolder, target);
}
