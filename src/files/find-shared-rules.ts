import { lstatSync, statSync } from "node:fs";
import { posix } from "node:path";
import { diagnosticOf } from "../model/diagnostic.js";
import type { Problems } from "../model/problems.js";
import { findLock } from "./find-lock.js";
import { type Found, findManifests, type SearchResult } from "./find-manifests.js";

const NAMES = ["rules.yaml", "rules.yml"];

/** The rules.yaml beside each PATH's lock, if no PATH holds it: a run on a subfolder is no way round the rules. */
export function findSharedRules({ starts, manifests }: SearchResult, lockName: string, problems: Problems): Found[] {
  const paths = starts.filter(({ real }) => statSync(real).isFile() || statSync(real).isDirectory());
  const folders = new Set(paths.flatMap(({ file }) => folderOfLock(file, lockName, problems) ?? []));
  const known = new Set(manifests.map(({ real }) => real));
  const files = [...folders]
    .flatMap((folder) => NAMES.map((name) => posix.join(folder, name)))
    .filter((file) => lstatSync(file, { throwIfNoEntry: false }) && !manifests.some((each) => each.file === file));
  return files.length > 0 ? findManifests(files, problems).manifests.filter(({ real }) => !known.has(real)) : [];
}

function folderOfLock(path: string, lockName: string, problems: Problems): string | null {
  try {
    const { file, bytes } = findLock(path, lockName);
    return bytes && posix.dirname(file);
  } catch (error) {
    const { code, message, hint = "" } = diagnosticOf(error);
    problems.error(code, null, message, hint);
    return null;
  }
}
