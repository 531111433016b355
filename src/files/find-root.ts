/**
 * The root of a path is the outermost folder at or above it that has a lock or is named `access`. The search stays
 * within the path's Git work tree or, where it has none, within the working directory.
 */

import { existsSync, lstatSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { ACCESS_FOLDER } from "../model/ci.js";

/** The path's own folder and those above it that the search may look in, the nearest first. */
export function foldersUpFrom(path: string): [string, ...string[]] {
  const own = resolve(path);
  const home = statSync(own, { throwIfNoEntry: false })?.isFile() ? dirname(own) : own;
  const above: string[] = [];
  for (let folder = home; dirname(folder) !== folder; folder = dirname(folder)) above.push(dirname(folder));
  const top = [home, ...above].findIndex((folder) => existsSync(join(folder, ".git")));
  if (top >= 0) return [home, ...above.slice(0, top)];
  const workingFolder = realpathSync.native(".");
  const outside = above.findIndex((folder) => !isInside(workingFolder, realOrSame(folder)));
  return [home, ...(outside < 0 ? above : above.slice(0, outside))];
}

/** Null where no folder qualifies. The path then stands alone. */
export function findRoot(path: string, lockName: string): string | null {
  const isRoot = (folder: string): boolean => basename(folder) === ACCESS_FOLDER || hasEntry(folder, lockName);
  const root = foldersUpFrom(path).findLast(isRoot);
  return root === undefined ? null : spelledLike(path, root);
}

/** A name for the manifests of some PATHs that is the same for every part of them, and in every clone. */
export function rootName(paths: readonly string[], lockName: string): string {
  const roots = paths.map((path) => realOrSame(resolve(findRoot(path, lockName) ?? foldersUpFrom(path)[0])));
  const names = roots.map((root) => relative(realpathSync.native("."), root).replaceAll(sep, "/") || ".");
  return [...new Set(names)].sort().join(", ");
}

export function hasEntry(folder: string, name: string): boolean {
  return lstatSync(join(folder, name), { throwIfNoEntry: false }) !== undefined;
}

/** An absolute path, as the user who gave `path` would type it. */
export function spelledLike(path: string, absolute: string): string {
  return (isAbsolute(path) ? absolute : relative(".", absolute) || ".").replaceAll(sep, "/");
}

/** A folder counts as inside itself. */
export function isInside(folder: string, target: string): boolean {
  const path = relative(folder, target);
  return !isAbsolute(path) && path.split(sep)[0] !== "..";
}

export function realOrSame(folder: string): string {
  return statSync(folder, { throwIfNoEntry: false }) ? realpathSync.native(folder) : folder;
}
