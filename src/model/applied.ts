import type { Access } from "./access.js";
import type { HolderId, HolderKey } from "./holder.js";
import type { Ownership } from "./ownership.js";
import type { Rule } from "./rule.js";

/**
 * What dimsync remembers of its runs on one portal. With it there are three versions of each holder's access: applied,
 * desired and live. Like the lock, it can keep access, withhold it or explain it, and it never gives any.
 */
export interface Applied {
  /** ISO 8601, in UTC. */
  time: string;
  /** The commit of the last run that applied all of the manifests. */
  commit: string | null;
  dimensions: ReadonlyMap<number, AppliedDimension>;
  /** The rules of that run. */
  rules: Rule[];
  /** The rules of the commit before it, for as long as they withhold something. */
  earlierRules: Rule[];
  /** How many members each group had when a run last read them, by its id. Fewer may mean a short list. */
  memberCounts?: Readonly<Record<string, number>> | undefined;
}

export interface AppliedDimension {
  time: string;
  ownership: Ownership;
  /** What dimsync left in place. What someone then removed in the portal stays here until the manifests drop it. */
  holders: ReadonlyMap<HolderKey, HolderId & Access>;
  /** When each thing that is still withheld or waiting was first seen. */
  since: Readonly<Record<string, string>>;
  /** While the guard withholds revocations: how many holders there were when it first did. */
  guardedHolders?: number | undefined;
  /** Holders whose revocation has been withheld since the first run. Nothing tells where their access came from. */
  unexplained?: readonly HolderKey[] | undefined;
}

/** Which side has moved since the last apply. */
export type ChangedIn = "portal" | "manifests" | "both" | "unknown";
