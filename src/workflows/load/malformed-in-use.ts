import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { MalformedRows } from "../../portal/malformed-rows.js";
import { dimensionsOf } from "../../resolve/dimensions-used.js";
import { type ManifestOptions, pathsOf } from "../options.js";
import { readLocks } from "./read-lock.js";
import { readManifests } from "./read-manifests.js";

/**
 * The dimensions with a malformed row that a manifest or a rule concerns, for a command that can do without manifests.
 */
export async function malformedInUse(
  { dimensions }: MalformedRows,
  { portal, directory }: Snapshot,
  options: ManifestOptions,
): Promise<number[]> {
  if (dimensions.length === 0) return [];
  const [paths, unreported] = [pathsOf(options), new Problems()];
  const manifests = await readManifests(paths, unreported, options.signal);
  const { managed, others } = dimensionsOf(manifests, portal, directory.dimension, readLocks(paths, unreported).lock);
  return dimensions.filter((id) => managed.includes(id) || others.includes(id));
}
