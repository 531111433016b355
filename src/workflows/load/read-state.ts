import { rootName } from "../../files/find-root.js";
import { readStateText, statePath } from "../../files/state-file.js";
import { LOCK_NAME } from "../../manifest/lock.js";
import { type FolderState, type PortalState, parseState } from "../../state/state-text.js";

/** Empty where there is no file, or the file is of another portal. It throws if the file is damaged. */
export function readPortalState(portal: string): PortalState {
  const text = readStateText(portal);
  return (text !== null && parseState(statePath(portal), text, portal)) || new Map();
}

/** What dimsync remembers of applying the manifests under some PATHs to a portal. */
export function readState(portal: string, paths: readonly string[]): FolderState | null {
  const state = readPortalState(portal);
  return state.size === 0 ? null : (state.get(rootName(paths, LOCK_NAME)) ?? null);
}
