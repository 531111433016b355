import { readFileSync, statSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { getHeapStatistics } from "node:v8";
import type { DimensionEntry } from "../manifest/manifest.js";
import { readManifest } from "../manifest/read-manifest.js";
import { interrupted } from "../model/diagnostic.js";
import { LIMITS, mebibytes } from "../model/limits.js";
import type { Problems } from "../model/problems.js";
import { type Found, findManifests, reportUnreadable } from "./find-manifests.js";

/** The rest of the heap is for the portal's rows and the plan. */
const HEAP_SHARE = 0.6;
/** A larger file holds up all else for longer than a round trip to the portal takes. */
const LONG_PARSE_BYTES = 200_000;

/** What the manifests under some PATHs declare. It is of no use once an error has been reported. */
export async function readManifests(
  paths: readonly string[],
  problems: Problems,
  signal?: AbortSignal,
  beforeLongParse?: () => Promise<void>,
): Promise<{ files: string[]; entries: DimensionEntry[] }> {
  const found = findManifests(paths, problems);
  const files = found.map(({ file }) => file);
  const budget = { bytes: getHeapStatistics().heap_size_limit * HEAP_SHARE, used: 0 };
  const entries: DimensionEntry[][] = [];
  for (const manifest of found) {
    // The caller's requests to the portal, and Ctrl-C, move on only between files.
    await setImmediate();
    if (signal?.aborted) throw interrupted();
    const bytes = bytesOf(manifest, problems);
    if (bytes && bytes.length > LONG_PARSE_BYTES) await beforeLongParse?.();
    if (bytes) entries.push(readManifest(manifest.file, bytes, problems, budget));
    if (budget.used === Number.POSITIVE_INFINITY) return { files, entries: [] };
  }
  return { files, entries: entries.flat() };
}

function bytesOf({ file, real }: Found, problems: Problems): Uint8Array | null {
  try {
    if (statSync(real).size <= LIMITS.fileBytes) return readFileSync(real);
    const message = `The file is larger than the limit of ${mebibytes(LIMITS.fileBytes)}`;
    problems.error("limit-exceeded", file, message, "Split it: grants add up across files.");
  } catch (error) {
    reportUnreadable(file, error, problems);
  }
  return null;
}
