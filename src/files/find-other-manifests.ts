import { lstatSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { memoize } from "../model/collections.js";
import { Problems } from "../model/problems.js";
import { type Found, findManifests, type SearchResult } from "./find-manifests.js";
import { findRoot, foldersUpFrom, hasEntry, isInside, realOrSame } from "./find-root.js";
import { isManifestName } from "./manifest-links.js";

/** A manifest under the root of a run's PATHs that those leave out. */
export interface OtherManifest extends Found {
  /** The search of the root, which says where its tables may lie. */
  search: SearchResult;
  /** A lock exists that serves both this file and one of the PATHs. */
  sharesLock: boolean;
}

/** Folders with a lock of their own belong to another portal or team, unless a PATH lies in them. */
export function findOtherManifests(own: SearchResult, lockName: string, problems: Problems): OtherManifest[] {
  const starts = own.starts.filter(({ real }) => statSync(real).isFile() || statSync(real).isDirectory());
  const roots = new Set(starts.flatMap(({ file }) => findRoot(file, lockName) ?? []));
  const lockOf = (file: string): string | undefined => {
    const folder = foldersUpFrom(file).find((each) => hasEntry(each, lockName));
    return folder && realOrSame(folder);
  };
  const ownLocks = new Set(starts.flatMap(({ file }) => lockOf(file) ?? []));
  const sharesLock = memoize((folder: string) => ownLocks.has(lockOf(folder) ?? ""));
  const isForeign = ({ real }: Found): boolean =>
    basename(real) === "node_modules" ||
    (hasEntry(real, lockName) && !starts.some((start) => isInside(real, start.real)));
  const seen = new Set(own.manifests.map(({ real }) => real));

  return [...roots].flatMap((root) => {
    if (starts.some(({ real }) => real === realOrSame(resolve(root)))) return [];
    const noticed = new Problems();
    const search = findManifests([root], noticed, isForeign);
    // The root may be a whole repository, in which only what could be a manifest is this run's business.
    for (const { code, file = "", message, hint = "" } of noticed.result().diagnostics) {
      const mayHoldRules = isManifestName(file) || lstatSync(file, { throwIfNoEntry: false })?.isDirectory();
      if (mayHoldRules && (code === "unreadable-file" || code === "link-outside"))
        problems.error(code, file, message, hint);
    }
    const others = search.manifests.filter(({ real }) => !seen.has(real));
    for (const { real } of others) seen.add(real);
    return others.map((found) => ({ ...found, search, sharesLock: sharesLock(dirname(found.file)) }));
  });
}
