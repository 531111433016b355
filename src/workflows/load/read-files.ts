import { NO_LOCK, portalKey } from "../../manifest/lock.js";
import { DimsyncError, diagnosticOf } from "../../model/diagnostic.js";
import type { Problems } from "../../model/problems.js";
import type { Files } from "../../resolve/workspace.js";
import type { FolderState } from "../../state/state-text.js";
import { readLocks } from "./read-lock.js";
import { type ReadingOptions, readManifests } from "./read-manifests.js";
import { readState } from "./read-state.js";

/** The manifests, the locks and the applied state of some PATHs. Their faults are reported, and none is thrown. */
export async function readFiles(
  paths: readonly string[],
  problems: Problems,
  options: ReadingOptions & { portal: string },
): Promise<Files> {
  const memory = readMemory(paths, options.portal, problems);
  return { ...memory, manifests: await readManifests(paths, problems, options) };
}

/** What is known from earlier runs. A name that is in the state and not in the lock counts as locked. */
export function readMemory(paths: readonly string[], portal: string, problems: Problems): Omit<Files, "manifests"> {
  let applied: FolderState | null = null;
  try {
    applied = readState(portal, paths);
  } catch (error) {
    // A path that cannot be searched is reported with the manifests.
    if (error instanceof DimsyncError) problems.add(diagnosticOf(error));
    else if (!(error instanceof Error && "errno" in error)) throw error;
  }
  const remembered = applied ? new Map([[portalKey(portal), applied.names]]) : NO_LOCK;
  return { paths, applied, locks: readLocks(paths, problems, remembered) };
}
