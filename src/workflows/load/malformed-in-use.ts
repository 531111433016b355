import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { MalformedRows } from "../../portal/malformed-rows.js";
import { dimensionsOf } from "../../resolve/dimensions-used.js";
import { type ManifestOptions, pathsOf } from "../options.js";
import { readFiles } from "./read-files.js";

/**
 * The dimensions with a malformed row that a manifest or a rule concerns, for a command that can do without manifests.
 */
export async function malformedInUse(
  { dimensions }: MalformedRows,
  { portal, directory }: Snapshot,
  options: ManifestOptions,
): Promise<number[]> {
  if (dimensions.length === 0) return [];
  const { manifests, locks } = await readFiles(pathsOf(options), new Problems(), { portal, signal: options.signal });
  const { managed, others } = dimensionsOf(manifests, portal, directory.dimension, locks.lock);
  return dimensions.filter((id) => managed.includes(id) || others.includes(id));
}
