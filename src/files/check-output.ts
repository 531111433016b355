import { statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { ACCESS_FOLDER } from "../model/ci.js";
import { failure } from "../model/diagnostic.js";
import { foldName } from "../model/fold-name.js";
import { LIMITS } from "../model/limits.js";
import { Problems } from "../model/problems.js";
import { findManifests, readFound } from "./find-manifests.js";
import { findRoot, isInside, realOrSame } from "./find-root.js";
import { isJournal } from "./journal-file.js";
import { isManifestName, isOpenlyIn, isTableName } from "./manifest-links.js";
import { isStatePath } from "./state-file.js";

/**
 * Refuses to write an output over a manifest, a table, a lock, a journal or the applied state, or where the next run
 * would take it for a manifest. It goes by the disk alone, so it holds even when the manifests have errors. `paths` are
 * those of the run, and `snapshots` what its flags name.
 */
export function checkOutput(file: string, paths: readonly string[] = [], snapshots: readonly string[] = []): void {
  const real = realOrSame(resolve(file));
  const kind = snapshots.some((each) => realOrSame(resolve(each)) === real)
    ? "is a snapshot that this run reads"
    : [resolve(file), real].map((each) => inputKind(each, paths.length > 0 ? paths : [ACCESS_FOLDER])).find(Boolean);
  if (!kind) return;
  const hint = "Give the output another name, outside the folder of the manifests.";
  throw failure("output-is-input", `Nothing was written, because ${file} ${kind}`, hint);
}

const LOCK = "dimsync.lock";

function inputKind(file: string, paths: readonly string[]): string | null {
  const exists = statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;
  if (basename(file).toLowerCase() === LOCK) return "is the name of a lock";
  if (exists && isManifestName(file)) return "is a YAML file, and may be a manifest";
  if (isStatePath(file)) return "is the name of the applied state";
  if (exists && isJournal(file)) return "is the journal of a run";
  const real = join(realOrSame(dirname(file)), basename(file));
  const starts = paths.filter((path) => path !== "").flatMap((path) => [path, findRoot(path, LOCK) ?? path]);
  if (starts.some((path) => realOrSame(resolve(path)) === real)) return "is one of the paths that this run reads";
  const roots = [...starts, ...[findRoot(dirname(file), LOCK) ?? []].flat()];
  if (isManifestName(file) && roots.some((path) => isOpenlyIn(realOrSame(resolve(path)), real)))
    return "would be read as a manifest";
  return exists && isTableName(file) && isNamedAsTable(real, roots) ? "is a table that a manifest names" : null;
}

/** By the manifests' text, so that one with an error still protects its tables. */
function isNamedAsTable(real: string, roots: readonly string[]): boolean {
  const { manifests, spreadsheets } = findManifests(
    [...new Set(roots)],
    new Problems(),
    (folder) => basename(folder.real) === "node_modules",
  );
  const names = [real, ...spreadsheets.filter((each) => each.real === real).map(({ file }) => file)].map((name) =>
    foldName(basename(name)),
  );
  const beside = findManifests([dirname(real)], new Problems(), (folder) => folder.real !== dirname(real)).manifests;
  const isInRoots = roots.some((path) => isInside(realOrSame(resolve(path)), real));
  return [...manifests, ...beside].some((manifest) => {
    if (!isInRoots && !isInside(dirname(manifest.real), real)) return false;
    const bytes = readFound(manifest, LIMITS.fileBytes, "", new Problems());
    // Dropping the zero bytes is enough to find a name in UTF-16 too.
    const text = foldName(bytes?.toString().replaceAll("\0", "") ?? "");
    return names.some((name) => text.includes(name));
  });
}
