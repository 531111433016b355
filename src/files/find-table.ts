import { realpathSync, statSync } from "node:fs";
import { basename, dirname, join, posix, win32 } from "node:path";
import { didYouMean } from "../model/nearest.js";
import type { Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { quoted } from "../model/words.js";
import { type Found, isAbsent, reportUnreadable, type SearchResult } from "./find-manifests.js";
import { isOpenlyIn, isTableName } from "./manifest-links.js";

/** The file that a manifest names under `table`. Null, with an error, where it is not there or may not be read. */
export function findTable(
  manifest: Found,
  { path: written, place }: { path: string; place: Place },
  search: SearchResult,
  problems: Problems,
): Found | null {
  const path = written.replaceAll("\\", "/");
  const file = posix.join(posix.dirname(manifest.file), path);
  if (!isTableName(path)) {
    const message = `${quoted(written)} is not a .csv, .tsv or .xlsx file`;
    problems.error("bad-table", place, message, "Save the table as one of those, and give its whole name.");
    return null;
  }
  const reportOutside = (): null => {
    const message = `${quoted(written)} leads out of the manifest's folder and the paths given, or to a hidden place`;
    const hint = "Put the table itself beside the manifest. Or write its relative path, and give its folder as a path.";
    problems.error("link-outside", place, message, hint);
    return null;
  };
  if (win32.isAbsolute(path) || path.includes("://") || path.includes("\0")) return reportOutside();
  const folder = realpathSync.native(dirname(manifest.file));
  const isAllowed = (target: string): boolean =>
    [folder, ...search.starts.map(({ real }) => real)].some((allowed) => isOpenlyIn(allowed, target));
  try {
    const real = realpathSync.native(join(folder, path));
    if (!isAllowed(real) || !isTableName(real)) return reportOutside();
    if (statSync(real).isFile()) return { file, real };
    problems.error("unreadable-file", place, `${file} is not a file`, "Name the table itself.");
  } catch (error) {
    // The same answer whether or not it exists, so that a manifest cannot ask what lies outside.
    if (!isAllowed(join(folder, path))) return reportOutside();
    const nearby = search.spreadsheets.map((each) => basename(each.file));
    const hint = didYouMean(basename(path), nearby) ?? "A table's path starts at its manifest's folder.";
    if (isAbsent(error)) problems.error("unreadable-file", place, `There is no file ${file}`, hint);
    else reportUnreadable(file, error, problems);
  }
  return null;
}

/** Tells of the spreadsheets among the manifests that are none of `tables`, and of a PATH that adds nothing. */
export function checkUnusedTables(search: SearchResult, tables: readonly Found[], problems: Problems): void {
  const used = new Set(tables.map(({ real }) => real));
  const idle = search.withoutManifests.filter((start) => !tables.some(({ real }) => isOpenlyIn(start.real, real)));
  for (const { file } of idle) {
    const hint = 'Give the file or folder that holds the manifests. A table counts once one names it under "table".';
    problems.error("no-manifests", file, "There is no manifest here, nor a table that one names", hint);
  }
  for (const { file, real } of idle.length > 0 ? [] : search.spreadsheets) {
    if (used.has(real)) continue;
    const hint = 'Name it under "table" in a grant, or move it away.';
    problems.warn("unused-table", file, "No manifest names this spreadsheet, so it grants nothing", hint);
  }
}
