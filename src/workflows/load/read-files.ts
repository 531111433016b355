import type { Problems } from "../../model/problems.js";
import type { Files } from "../../resolve/workspace.js";
import { readLocks } from "./read-lock.js";
import { type ReadingOptions, readManifests } from "./read-manifests.js";

/** The manifests and the locks of some PATHs. Their faults are reported, and none is thrown. */
export async function readFiles(
  paths: readonly string[],
  problems: Problems,
  options: ReadingOptions & { portal: string },
): Promise<Files> {
  const locks = readLocks(paths, problems);
  return { manifests: await readManifests(paths, problems, options), locks };
}
