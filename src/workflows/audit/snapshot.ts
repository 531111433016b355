import { checkOutput } from "../../files/check-output.js";
import { snapshotText } from "../../files/snapshot-text.js";
import { writeAtomically } from "../../files/write-atomically.js";
import { failure } from "../../model/diagnostic.js";
import { checkPortalOptions } from "../check-options.js";
import { takeSnapshot } from "../load/take-snapshot.js";
import type { ManifestOptions, PortalOptions } from "../options.js";

export interface SnapshotOptions extends ManifestOptions, Omit<PortalOptions, "dimensions"> {
  /** The file to write, or to replace. */
  out: string;
}

export interface SnapshotResult {
  version: 1;
  file: string;
  portal: string;
  /** When it was taken, as an ISO time. */
  time: string;
  counts: Record<"users" | "groups" | "dimensions" | "values", number>;
  /** A sentence for each thing that the portal would not tell, or told otherwise than expected. */
  missing: string[];
}

/** The file lists every member of staff. */
const OWNER_ONLY = 0o600;

/** Saves who may see what on the whole portal. It records the grants that the manifests declare, with their reasons. */
export async function snapshot(options: SnapshotOptions): Promise<SnapshotResult> {
  checkPortalOptions(options);
  if (!options.out) throw failure("usage", "A snapshot needs a file", "Name one with --out, or the option out.");
  const { connection, paths, signal, onProgress } = options;
  checkOutput(options.out, paths ?? []);
  const taken = await takeSnapshot({ connection, paths, signal, onProgress });
  await writeAtomically(options.out, snapshotText(taken), OWNER_ONLY);
  const { user, group, dimension, values } = taken.directory;
  const dimensions = [...dimension.all()];
  return {
    version: 1,
    file: options.out,
    portal: taken.portal,
    time: new Date(taken.time).toISOString(),
    counts: {
      users: [...user.all()].length,
      groups: [...group.all()].length,
      dimensions: dimensions.length,
      values: dimensions.reduce((count, { id }) => count + [...values(id).all()].length, 0),
    },
    missing: [...taken.missing],
  };
}
