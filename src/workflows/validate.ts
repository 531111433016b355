import type { Diagnostics } from "../model/diagnostic.js";
import { Problems } from "../model/problems.js";
import { offlineNames } from "../resolve/offline-names.js";
import { resolve } from "../resolve/resolve.js";
import { checkOptions } from "./check-options.js";
import { type ManifestOptions, pathsOf } from "./options.js";
import { readManifests } from "./read-manifests.js";

export type ValidateOptions = ManifestOptions;

export interface Validation extends Diagnostics {
  version: 1;
  /** No errors. There may be warnings. */
  ok: boolean;
  files: string[];
  dimensions: number;
  grants: number;
}

/** Checks manifests with no network. Whether their names exist is for `plan` to say. */
export async function validate(options: ValidateOptions = {}): Promise<Validation> {
  checkOptions(options);
  options.onProgress?.({ phase: "reading" });
  const problems = new Problems();
  const { files, entries } = await readManifests(pathsOf(options), problems, options.signal);
  const dimensions = resolve(entries, { names: offlineNames(), now: Date.now(), problems }).length;
  const grants = entries.reduce((count, entry) => count + entry.grants.length, 0);
  return { version: 1, ok: problems.errors === 0, files, dimensions, grants, ...problems.result() };
}
