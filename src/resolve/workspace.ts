import type { Locks } from "../manifest/lock.js";
import type { Manifests } from "../manifest/manifest.js";
import type { Applied } from "../model/applied.js";
import { Problems } from "../model/problems.js";
import type { Rule } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import type { PortalNames } from "./portal-names.js";
import type { ResolvedDimension } from "./resolve.js";
import { type ResolveOptions, resolveManifests } from "./resolve-manifests.js";

/** All that a run reads from the disk. */
export interface Files {
  paths: readonly string[];
  manifests: Manifests;
  locks: Locks;
  /** Null where dimsync has never applied these manifests to this portal from here. */
  applied: Applied | null;
}

/** The files of a run, resolved against the portal. Every command works from one, and only `workflows/load/` makes one. */
export interface Workspace extends Files {
  snapshot: Snapshot;
  desired: ResolvedDimension[];
  rules: Rule[];
  /** Where an error may hide a rule, or make one cover less than it should: the file that has it. */
  faultyRules: string | null;
  names: PortalNames;
  /** How the names were resolved. With these, edited manifests or a later snapshot resolve in the same way. */
  resolving: ResolveOptions;
  /** Warnings alone, unless the run is lenient. */
  problems: Problems;
  /** Only the rows of the desired dimensions were read at first. */
  narrowed: boolean;
  /** The ids of the dimensions that the run was asked to keep to. */
  chosen: number[] | null;
}

/** The desired state on a snapshot that knows more of the hierarchy. It throws where an `under` no longer resolves. */
export function resolveAgain(
  { manifests, resolving }: Pick<Workspace, "manifests" | "resolving">,
  snapshot: Snapshot,
): ResolvedDimension[] {
  const problems = new Problems();
  const desired = resolveManifests(manifests, snapshot, resolving, problems);
  if (!resolving.lenient) problems.throwIfErrors();
  return desired;
}
