import { setImmediate } from "node:timers/promises";
import { getHeapStatistics } from "node:v8";
import { type Found, findManifests, readFound, type SearchResult } from "../../files/find-manifests.js";
import { findSharedRules } from "../../files/find-shared-rules.js";
import { checkUnusedTables, findTable } from "../../files/find-table.js";
import { decode } from "../../manifest/decode.js";
import { LOCK_NAME } from "../../manifest/lock.js";
import type { ManifestFile, Manifests, UnreadFile } from "../../manifest/manifest.js";
import type { MemoryBudget } from "../../manifest/memory-budget.js";
import { type FileDeclarations, readDeclarations } from "../../manifest/read-manifest.js";
import { checkRuleNames } from "../../manifest/read-rule.js";
import type { TableUse } from "../../manifest/read-table-keys.js";
import { withUnder } from "../../manifest/unread-files.js";
import { interrupted } from "../../model/diagnostic.js";
import { LIMITS } from "../../model/limits.js";
import type { Problems } from "../../model/problems.js";

/** The rest of the heap is for the portal's rows and the plan. */
const HEAP_SHARE = 0.6;
/** A larger file holds up all else for longer than a round trip to the portal takes. */
const LONG_PARSE_BYTES = 200_000;

const SPLIT_IT = "Split it: grants add up across files.";

/**
 * What the manifests under some PATHs declare. Once an error has been reported, only `unread` tells what is missing.
 * `replaced` has bytes to read in place of a file's own, by its name.
 */
export async function readManifests(
  paths: readonly string[],
  problems: Problems,
  signal?: AbortSignal,
  beforeLongParse?: () => Promise<void>,
  replaced?: ReadonlyMap<string, Uint8Array>,
): Promise<Manifests> {
  const reading = new Reading(problems, async (bytes) => {
    // The caller's requests to the portal, and Ctrl-C, move on only between files.
    await setImmediate();
    if (signal?.aborted) throw interrupted();
    if (bytes.length > LONG_PARSE_BYTES) await beforeLongParse?.();
  });
  return reading.read(paths, replaced);
}

class Reading {
  readonly #problems: Problems;
  readonly #beforeParse: (bytes: Uint8Array) => Promise<void>;
  readonly #budget: MemoryBudget = { bytes: getHeapStatistics().heap_size_limit * HEAP_SHARE, used: 0 };
  readonly #declared: FileDeclarations[] = [];
  readonly #originals: ManifestFile[] = [];
  readonly #tables: Found[] = [];
  readonly #unread: UnreadFile[] = [];
  /** The files with an error that may hold a part of the hierarchy. */
  readonly #withHierarchy = new Set<UnreadFile>();

  constructor(problems: Problems, beforeParse: (bytes: Uint8Array) => Promise<void>) {
    this.#problems = problems;
    this.#beforeParse = beforeParse;
  }

  async read(paths: readonly string[], replaced: ReadonlyMap<string, Uint8Array> | undefined): Promise<Manifests> {
    const search = this.#searching(() => findManifests(paths, this.#problems));
    const shared = this.#searching(() => findSharedRules(search, LOCK_NAME, this.#problems));
    const manifests = [...search.manifests, ...shared];
    for (const manifest of manifests) {
      const whole = await this.#manifest(manifest, replaced?.get(manifest.file));
      if (!whole) continue;
      const declared = shared.includes(manifest) ? rulesAndHierarchyOf(whole) : whole;
      this.#declared.push(declared);
      for (const use of declared.tables) await this.#table(use, manifest, search);
    }
    // A manifest with an error may well name more tables.
    const known = this.#unread.length === 0 && !this.#isFull();
    if (known) this.#searching(() => checkUnusedTables(search, this.#tables, this.#problems));
    return this.#result(manifests.map(({ file }) => file));
  }

  /** A step whose errors say nothing of what a file grants. */
  #searching<T>(step: () => T): T {
    const errors = this.#problems.errors;
    const result = step();
    for (const { severity, file = "" } of this.#problems.errors > errors ? this.#problems.result().diagnostics : []) {
      if (severity === "error") this.#unread.push({ file, dimensions: null, text: null });
    }
    return result;
  }

  async #manifest(found: Found, replaced: Uint8Array | undefined): Promise<FileDeclarations | null> {
    if (this.#isFull()) return null;
    const { file, real } = found;
    const errors = this.#problems.errors;
    const bytes = replaced ?? readFound(found, LIMITS.fileBytes, SPLIT_IT, this.#problems);
    if (bytes) await this.#beforeParse(bytes);
    const source = bytes && decode(file, bytes, this.#problems);
    const declared = source && readDeclarations(source, this.#problems, this.#budget);
    if (bytes && source) this.#originals.push({ source, real, bytes });
    if (this.#problems.errors > errors) {
      const dimensions = declared?.listsAllDimensions ? declared.entries.map(({ reference }) => reference) : null;
      this.#addUnread({ file, dimensions, text: source?.text ?? null }, /hierarchy/i.test(source?.text ?? ""));
    }
    return declared;
  }

  async #table(use: TableUse, manifest: Found, search: SearchResult): Promise<void> {
    if (this.#isFull()) return;
    const errors = this.#problems.errors;
    const found = findTable(manifest, use.table, search, this.#problems);
    const bytes = found && readFound(found, LIMITS.tableBytes, SPLIT_IT, this.#problems);
    if (found && bytes) {
      await this.#beforeParse(bytes);
      const { readTable } = await import("../../manifest/tables/read-table.js");
      await readTable(found.file, bytes, use, this.#problems, this.#budget);
      this.#tables.push(found);
    }
    if (this.#problems.errors === errors) return;
    const dimensions = "dimension" in use ? [use.dimension.reference] : [];
    this.#addUnread({ file: found?.file ?? manifest.file, dimensions, text: null }, "hierarchy" in use);
  }

  #addUnread(unread: UnreadFile, withHierarchy: boolean): void {
    this.#unread.push(unread);
    if (withHierarchy) this.#withHierarchy.add(unread);
  }

  #result(files: string[]): Manifests {
    const declared = this.#isFull() ? [] : this.#declared;
    const entries = declared.flatMap((each) => each.entries);
    const rules = declared.flatMap((each) => each.rules);
    checkRuleNames(rules, this.#problems);
    const unread = this.#unread.map((each) => (this.#withHierarchy.has(each) ? withUnder(each, entries) : each));
    return {
      files,
      tables: [...new Set(this.#tables.map(({ file }) => file))],
      entries,
      hierarchy: declared.flatMap((each) => each.hierarchy),
      rules,
      portals: declared.flatMap((each) => each.portals),
      originals: this.#originals,
      unread: this.#isFull() ? files.map((file) => ({ file, dimensions: null, text: null })) : unread,
    };
  }

  #isFull(): boolean {
    return this.#budget.used === Number.POSITIVE_INFINITY;
  }
}

function rulesAndHierarchyOf(declared: FileDeclarations): FileDeclarations {
  return { ...declared, entries: [], portals: [], tables: declared.tables.filter((use) => "hierarchy" in use) };
}
