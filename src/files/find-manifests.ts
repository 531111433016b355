import { type Dirent, existsSync, readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { join, sep } from "node:path";
import { isRecord } from "../model/collections.js";
import { foldName } from "../model/fold-name.js";
import { mebibytes } from "../model/limits.js";
import { compareText } from "../model/named.js";
import type { Problems } from "../model/problems.js";
import { quoted } from "../model/words.js";
import { isManifestName, isOpenlyIn, isSpreadsheetName, realPathOf } from "./manifest-links.js";

export interface Found {
  /** As the user would type it. */
  file: string;
  /** With every link resolved. */
  real: string;
}

export interface SearchResult {
  manifests: Found[];
  spreadsheets: Found[];
  /** The PATHs. */
  starts: Found[];
  /** The PATHs that are or hold only spreadsheets. */
  withoutManifests: Found[];
}

const GIVE_A_PATH = 'Give the file or folder that holds the manifests. "dimsync import" writes a first set.';

/** What nobody names a file on purpose, unlike region.yaml.bak. */
const SLIP = /\.(?:ya?ml(?:\.txt|\.rtf|[. ]*)|yam|ymal|yalm|ymll|yamll)$|,ya?ml$/;

const CAUSES = new Map<unknown, string>([
  ["ENOENT", "it does not exist, or is a link to nothing"],
  ["ELOOP", "its links form a loop"],
  ["EACCES", "permission is denied"],
  ["EPERM", "permission is denied"],
]);

/** The manifests under some PATHs, each once. Whatever might be one and cannot be read is reported. */
export function findManifests(
  paths: readonly string[],
  problems: Problems,
  skips: (folder: Found) => boolean = () => false,
): SearchResult {
  if (paths.length === 0) problems.error("no-manifests", null, "No path was given", GIVE_A_PATH);
  const starts = paths.flatMap((path) => startOf(path, problems) ?? []);
  const search = new Search(starts, problems, skips);
  const withoutManifests: Found[] = [];
  for (const start of starts) {
    const errors = problems.errors;
    if (search.visit(start) || problems.errors > errors) continue;
    if (search.spreadsheets.some(({ real }) => isOpenlyIn(start.real, real))) withoutManifests.push(start);
    else problems.error("no-manifests", start.file, "The folder holds no .yaml or .yml file", GIVE_A_PATH);
  }
  return { manifests: search.found, spreadsheets: search.spreadsheets, starts, withoutManifests };
}

/** Null, with an error, where the file cannot be read or is too large. */
export function readFound({ file, real }: Found, limit: number, ifLarger: string, problems: Problems): Buffer | null {
  try {
    if (statSync(real).size <= limit) return readFileSync(real);
    problems.error("limit-exceeded", file, `The file is larger than the limit of ${mebibytes(limit)}`, ifLarger);
  } catch (error) {
    reportUnreadable(file, error, problems);
  }
  return null;
}

export function reportUnreadable(file: string, error: unknown, problems: Problems): void {
  const cause = CAUSES.get(codeOf(error)) ?? `the system reports ${codeOf(error) ?? error}`;
  unreadable(file, cause, problems);
}

function unreadable(file: string, cause: string, problems: Problems): void {
  const hint = "Fix it or remove it. To pass over a manifest would revoke what it grants.";
  problems.error("unreadable-file", file, `This cannot be read: ${cause}`, hint);
}

function reportLink(file: string, problems: Problems): void {
  const message = "A symbolic link here leads out of the folder, or to a hidden place or another kind of file";
  problems.error("link-outside", file, message, "Put the file itself here, or give the link's target as a path.");
}

export function isAbsent(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

function codeOf(error: unknown): unknown {
  return isRecord(error) ? error.code : undefined;
}

function startOf(path: string, problems: Problems): Found | null {
  const file = path.replaceAll(sep, "/").replace(/(?<=[^/])\/+$/, "");
  // An unset shell variable must not come to mean the working directory.
  if (path === "") {
    problems.error("no-manifests", null, "A path is empty", GIVE_A_PATH);
    return null;
  }
  try {
    const real = realPathOf(path);
    if (real !== null) return { file, real };
    reportLink(file, problems);
  } catch (error) {
    if (!isAbsent(error)) reportUnreadable(file, error, problems);
    else problems.error("no-manifests", file, "There is no such file or folder", GIVE_A_PATH);
  }
  return null;
}

class Search {
  readonly found: Found[] = [];
  readonly spreadsheets: Found[] = [];
  readonly #starts: readonly Found[];
  readonly #problems: Problems;
  readonly #skips: (folder: Found) => boolean;
  /** By real path: whether it is or holds a manifest. A folder is `open` while it is being searched. */
  readonly #seen = new Map<string, boolean | "open">();

  constructor(starts: readonly Found[], problems: Problems, skips: (folder: Found) => boolean) {
    this.#skips = skips;
    this.#starts = starts;
    this.#problems = problems;
  }

  /** False only where there is plainly no manifest. */
  visit(at: Found, known?: Dirent | Stats): boolean {
    const seen = this.#seen.get(at.real);
    if (seen === "open") unreadable(at.file, "it is a link to a folder that holds it", this.#problems);
    if (seen !== undefined) return seen !== false;
    this.#seen.set(at.real, "open");
    const holds = this.#attempt(at.file, () => {
      const kind = known ?? statSync(at.real);
      if (kind.isDirectory()) return !this.#skips(at) && this.#folder(at);
      if (!known && isSpreadsheetName(at.file)) {
        this.spreadsheets.push(at);
        return false;
      }
      if (kind.isFile()) this.found.push(at);
      else unreadable(at.file, "it is a pipe, a socket or a device", this.#problems);
      return true;
    });
    this.#seen.set(at.real, holds);
    return holds;
  }

  #folder(folder: Found): boolean {
    const entries = readdirSync(folder.real, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."));
    const names = new Set(entries.map(({ name }) => name));
    const prefix = folder.file === "." ? "" : folder.file.replace(/\/?$/, "/");
    let holds = false;
    for (const entry of entries.sort((a, b) => compareText(a.name, b.name))) {
      const at = { file: prefix + entry.name, real: join(folder.real, entry.name) };
      if (this.#attempt(at.file, () => this.#entry(at, entry, names))) holds = true;
    }
    return holds;
  }

  #entry({ file, real }: Found, entry: Dirent, siblings: ReadonlySet<string>): boolean {
    const kind = entry.isSymbolicLink() ? statSync(real) : entry;
    if (!kind.isDirectory() && !isManifestName(entry.name)) {
      // Excel keeps a file named ~$… beside each workbook that is open.
      if (!isSpreadsheetName(entry.name)) this.#checkName(file, entry.name, siblings);
      else if (!entry.name.startsWith("~$")) this.spreadsheets.push({ file, real: realpathSync.native(real) });
      return false;
    }
    if (!entry.isSymbolicLink()) return this.visit({ file, real }, kind);
    const target = realpathSync.native(real);
    if (this.#starts.some((start) => isOpenlyIn(start.real, target))) return this.visit({ file, real: target }, kind);
    reportLink(file, this.#problems);
    return true;
  }

  #checkName(file: string, name: string, siblings: ReadonlySet<string>): void {
    const message = `${quoted(name)} looks like a manifest, but its name does not end in .yaml or .yml`;
    const hint = "Rename it. If it is not meant to count, move it away or start its name with a dot.";
    const original = /^.*\.ya?ml(?![a-z])/i.exec(name)?.[0];
    if (SLIP.test(foldName(name))) this.#problems.error("misnamed-file", file, message, hint);
    else if (original && !siblings.has(original)) this.#problems.warn("misnamed-file", file, message, hint);
  }

  #attempt(file: string, step: () => boolean): boolean {
    try {
      return step();
    } catch (error) {
      reportUnreadable(file, error, this.#problems);
      return true;
    }
  }
}

/** Whether a path is a folder or a manifest. One that a stored file gives must not lead to any other kind of file. */
export function mayHoldManifests(path: string): boolean {
  return existsSync(path) && (statSync(path).isDirectory() || isManifestName(path));
}
