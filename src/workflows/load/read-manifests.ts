import { posix } from "node:path";
import { setImmediate } from "node:timers/promises";
import { getHeapStatistics } from "node:v8";
import { type Found, findManifests, readFound, type SearchResult } from "../../files/find-manifests.js";
import { findOtherManifests } from "../../files/find-other-manifests.js";
import { checkUnusedTables, findTable } from "../../files/find-table.js";
import { isTableName } from "../../files/manifest-links.js";
import { repositoryPath } from "../../files/repository-path.js";
import { checkLimitedFiles } from "../../manifest/check-limited-files.js";
import { decode } from "../../manifest/decode.js";
import { LOCK_NAME } from "../../manifest/lock.js";
import type {
  EditedFiles,
  ManifestFile,
  Manifests,
  OtherManifests,
  PortalEntry,
  UnreadFile,
} from "../../manifest/manifest.js";
import type { MemoryBudget } from "../../manifest/memory-budget.js";
import type { Node } from "../../manifest/node.js";
import { parse } from "../../manifest/parse.js";
import { namesPortal } from "../../manifest/portal-hosts.js";
import { type FileDeclarations, readDeclarations } from "../../manifest/read-manifest.js";
import { checkRuleNames } from "../../manifest/read-rule.js";
import type { TableUse } from "../../manifest/read-table-keys.js";
import type { Reporter } from "../../manifest/reporter.js";
import { mayHoldRules, withoutProse, withUnder } from "../../manifest/unread-files.js";
import { groupBy } from "../../model/collections.js";
import { interrupted } from "../../model/diagnostic.js";
import { LIMITS } from "../../model/limits.js";
import type { Place, Source } from "../../model/place.js";
import { Problems } from "../../model/problems.js";

/** The rest of the heap is for the portal's rows and the plan. */
const HEAP_SHARE = 0.6;
/** A larger file holds up all else for longer than a round trip to the portal takes. */
const LONG_PARSE_BYTES = 200_000;

const SPLIT_IT = "Split it: grants add up across files.";

export interface ReadingOptions {
  /** The portal's address. Other manifests that are for another portal are left out. */
  portal?: string | undefined;
  signal?: AbortSignal | undefined;
  beforeLongParse?: (() => Promise<void>) | undefined;
  /** Keeps what each manifest was parsed to, so that an edit need not parse it again. */
  forEdit?: boolean | undefined;
}

/** What the manifests under some PATHs declare. Once an error has been reported, only `unread` tells what is missing. */
export async function readManifests(
  paths: readonly string[],
  problems: Problems,
  options: ReadingOptions = {},
): Promise<Manifests> {
  const { signal, beforeLongParse, portal, forEdit = false } = options;
  const budget = { bytes: getHeapStatistics().heap_size_limit * HEAP_SHARE, used: 0 };
  const beforeParse = async (bytes: Uint8Array): Promise<void> => {
    // The caller's requests to the portal, and Ctrl-C, move on only between files.
    await setImmediate();
    if (signal?.aborted) throw interrupted();
    if (bytes.length > LONG_PARSE_BYTES) await beforeLongParse?.();
  };
  const tools = { budget, beforeParse, forEdit };
  const own = new Reading(problems, tools);
  const search = own.searching(() => findManifests(paths, problems));
  for (const manifest of search.manifests) await own.add(manifest, search);
  // A manifest with an error may well name more tables.
  if (own.isSound()) own.searching(() => checkUnusedTables(search, own.tables, problems));

  const others: OtherManifests = { files: [], sharing: [], separate: [], unread: [] };
  for (const other of own.searching(() => findOtherManifests(search, LOCK_NAME, problems))) {
    const trial = new Reading(new Problems(), tools);
    await trial.add(other, other.search);
    const read = trial.result();
    if (!belongsTo(read, portal, own.portals())) continue;
    others.files.push(other.file);
    // Read again among the run's own, so that a fault in a rule stops the run and is told where it is.
    if (mayJudge(read)) await own.add(other, other.search, rulesAndHierarchyOf);
    (other.sharesLock ? others.sharing : others.separate).push(...read.entries);
    if (other.sharesLock) others.unread.push(...read.unread);
  }
  const manifests = own.result();
  return checked({ ...manifests, others }, problems);
}

/** The checks that take every file at once. */
function checked(manifests: Manifests, problems: Problems): Manifests {
  const { rules, originals, others } = manifests;
  checkRuleNames(rules, problems);
  if (!rules.some(({ kind }) => kind === "require")) return manifests;
  const entries = [...manifests.entries, ...others.sharing, ...others.separate];
  const places = entries.flatMap(({ place, grants }) => [place, ...grants.map((grant) => grant.place)]);
  const sources = [...new Set([...originals, ...places].map(({ source }) => source))];
  for (const source of sources) source.path = repositoryPath(source.file, ".");
  const faulty = checkLimitedFiles({ ...manifests, entries }, sources, problems);
  for (const entry of entries) if (faulty.includes(entry.place.source.file)) entry.halfRead = true;
  return { ...manifests, unread: [...manifests.unread, ...faulty.map(anythingIn)] };
}

/** The manifests once some files, old or new, have these bytes. Only those files and their tables are read again. */
export async function readEdited(
  manifests: Manifests,
  edited: EditedFiles,
  paths: readonly string[],
  problems: Problems,
): Promise<Manifests> {
  const budget = { bytes: getHeapStatistics().heap_size_limit * HEAP_SHARE, used: 0 };
  const reading = new Reading(problems, { budget, beforeParse: async () => {}, forEdit: true, replaced: edited });
  const search = findManifests(paths, new Problems());
  for (const file of [...edited.keys()].filter((each) => !isTableName(each))) {
    const real = manifests.originals.find(({ source }) => source.file === file)?.real ?? file;
    await reading.add({ file, real }, search);
  }
  const read = reading.result();
  const files = [...new Set([...manifests.files, ...read.files])];
  const merged = <T>(old: T[], fresh: T[], sourceOf: (item: T) => Source): T[] => {
    const byFile = groupBy(
      [...old.filter((item) => !edited.has(sourceOf(item).file)), ...fresh],
      (item) => sourceOf(item).file,
    );
    return files.flatMap((file) => byFile.get(file) ?? []);
  };
  const placed = ({ place }: { place: Place }): Source => place.source;
  const whole = {
    ...manifests,
    files,
    tables: [...new Set([...manifests.tables, ...read.tables])],
    entries: merged(manifests.entries, read.entries, placed),
    hierarchy: merged(manifests.hierarchy, read.hierarchy, placed),
    rules: merged(manifests.rules, read.rules, placed),
    portals: merged(manifests.portals, read.portals, placed),
    originals: merged(manifests.originals, read.originals, ({ source }) => source),
    unread: manifests.unread.filter(({ file }) => !edited.has(file)),
  };
  return checked(whole, problems);
}

type ReadFiles = Omit<Manifests, "others">;

/** False for another tool's YAML, and for a manifest of another portal. Without an address, the run's own keys tell. */
function belongsTo({ portals, unread, originals }: ReadFiles, portal: string | undefined, own: PortalEntry[]): boolean {
  const text = originals[0]?.source.text;
  if (unread.length > 0 && text !== undefined && (/^apiVersion:/m.test(text) || !MANIFEST_WORDS.test(text)))
    return false;
  if (portal !== undefined) return portals.every((entry) => namesPortal(entry, portal));
  return portals.every(({ hosts }) => own.every((entry) => entry.hosts.some((host) => hosts.includes(host))));
}

const MANIFEST_WORDS = /\b(?:dimensions|grants|rules|hierarchy)\b/i;

/** Whether a file has rules or a hierarchy, or an error that may hide some. */
function mayJudge({ rules, hierarchy, unread }: ReadFiles): boolean {
  return rules.length + hierarchy.length > 0 || unread.some(mayHoldRules);
}

interface Tools {
  budget: MemoryBudget;
  beforeParse(bytes: Uint8Array): Promise<void>;
  forEdit: boolean;
  /** What to read in place of the files of these names. */
  replaced?: EditedFiles;
}

/** Collects what some files declare, and which of them have errors. */
class Reading {
  readonly tables: Found[] = [];
  readonly #problems: Problems;
  readonly #tools: Tools;
  readonly #files: string[] = [];
  readonly #declared: FileDeclarations[] = [];
  readonly #originals: ManifestFile[] = [];
  readonly #unread: UnreadFile[] = [];
  /** The files with an error that may hold a part of the hierarchy. */
  readonly #withHierarchy = new Set<UnreadFile>();

  constructor(problems: Problems, tools: Tools) {
    this.#problems = problems;
    this.#tools = tools;
  }

  /** Reads a manifest, and the tables of the part that `keep` returns. */
  async add(manifest: Found, search: SearchResult, keep = (whole: FileDeclarations) => whole): Promise<void> {
    this.#files.push(manifest.file);
    const whole = await this.#manifest(manifest);
    if (!whole) return;
    const declared = keep(whole);
    this.#declared.push(declared);
    for (const use of declared.tables) await this.#table(use, manifest, search);
  }

  isSound(): boolean {
    return this.#unread.length === 0 && !this.#isFull();
  }

  portals(): PortalEntry[] {
    return this.#declared.flatMap((each) => each.portals);
  }

  /** A step whose errors say nothing of what a file grants. */
  searching<T>(step: () => T): T {
    const errors = this.#problems.errors;
    const result = step();
    for (const { severity, file = "" } of this.#problems.errors > errors ? this.#problems.result().diagnostics : []) {
      if (severity === "error") this.#unread.push(anythingIn(file));
    }
    return result;
  }

  async #manifest(found: Found): Promise<FileDeclarations | null> {
    if (this.#isFull()) return null;
    const { file, real } = found;
    const errors = this.#problems.errors;
    const { replaced, budget, beforeParse, forEdit } = this.#tools;
    const bytes = replaced?.get(file)?.bytes ?? readFound(found, LIMITS.fileBytes, SPLIT_IT, this.#problems);
    if (bytes) await beforeParse(bytes);
    const source = bytes && decode(file, bytes, this.#problems);
    let documents = replaced?.get(file)?.documents;
    const parseOnce = (reporter: Reporter): readonly Node[] => (documents ??= parse(reporter, budget));
    const declared = source && readDeclarations(source, this.#problems, budget, parseOnce);
    if (bytes && source) this.#originals.push({ source, real, bytes, documents: forEdit ? documents : undefined });
    if (this.#problems.errors > errors) {
      const text = source?.text ?? null;
      const keys = text === null ? null : withoutProse(text);
      // An `always` rule is about revocations on a dimension that the file need not list.
      const isListed = declared?.listsAllDimensions && !/\balways/i.test(keys ?? "");
      const dimensions = isListed ? declared.entries.map(({ reference }) => reference) : null;
      this.#addUnread({ file, dimensions, text, keys }, /hierarchy/i.test(text ?? ""));
    }
    return declared;
  }

  async #table(use: TableUse, manifest: Found, search: SearchResult): Promise<void> {
    if (this.#isFull()) return;
    const errors = this.#problems.errors;
    const file = posix.join(posix.dirname(manifest.file), use.table.path);
    const unwritten = this.#tools.replaced?.get(file)?.bytes;
    const found = unwritten ? { file, real: file } : findTable(manifest, use.table, search, this.#problems);
    const bytes =
      found && (unwritten ? Buffer.from(unwritten) : readFound(found, LIMITS.tableBytes, SPLIT_IT, this.#problems));
    let holders: UnreadFile["holders"];
    if (found && bytes) {
      await this.#tools.beforeParse(bytes);
      const { readTable } = await import("../../manifest/tables/read-table.js");
      holders = await readTable(found.file, bytes, use, this.#problems, this.#tools.budget);
      this.tables.push(found);
    }
    if (this.#problems.errors === errors) return;
    const dimensions = "dimension" in use ? [use.dimension.reference] : [];
    const keys = "hierarchy" in use ? "hierarchy" : "";
    this.#addUnread({ file: found?.file ?? manifest.file, dimensions, text: null, keys, holders }, "hierarchy" in use);
  }

  #addUnread(unread: UnreadFile, withHierarchy: boolean): void {
    this.#unread.push(unread);
    if (withHierarchy) this.#withHierarchy.add(unread);
  }

  result(): ReadFiles {
    const files = this.#files;
    const declared = this.#isFull() ? [] : this.#declared;
    const entries = declared.flatMap((each) => each.entries);

    const unread = this.#unread.map((each) => (this.#withHierarchy.has(each) ? withUnder(each, entries) : each));
    return {
      files,
      tables: [...new Set(this.tables.map(({ file }) => file))],
      entries,
      hierarchy: declared.flatMap((each) => each.hierarchy),
      rules: declared.flatMap((each) => each.rules),
      portals: declared.flatMap((each) => each.portals),
      originals: this.#originals,
      unread: this.#isFull() ? files.map(anythingIn) : unread,
    };
  }

  #isFull(): boolean {
    return this.#tools.budget.used === Number.POSITIVE_INFINITY;
  }
}

function anythingIn(file: string): UnreadFile {
  return { file, dimensions: null, text: null, keys: null };
}

function rulesAndHierarchyOf(declared: FileDeclarations): FileDeclarations {
  return { ...declared, entries: [], portals: [], tables: declared.tables.filter((use) => "hierarchy" in use) };
}
