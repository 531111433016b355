/** What a journal records of who and what is behind its run. */

import { checkedOut } from "../../files/git.js";
import { pathExists } from "../../files/path-exists.js";
import { folderOf } from "../../files/read-text.js";
import type { ApprovedPullRequest, RunEvidence } from "../../model/log.js";
import type { Change } from "../../model/plan.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { PreparedRun } from "../apply/resume.js";
import { type ManifestOptions, pathsOf, type WriteOptions } from "../options.js";

export interface CreditOptions {
  pullRequestOf?: ((commit: string) => Promise<ApprovedPullRequest | null>) | undefined;
}

export type EvidenceOptions = WriteOptions & ManifestOptions & CreditOptions & Pick<RunEvidence, "pullRequest">;

export async function runEvidence(
  prepared: PreparedRun,
  changes: readonly Change[],
  options: EvidenceOptions,
): Promise<RunEvidence> {
  const { snapshot, undoes = null } = prepared;
  const { commit = null, actor = null, pullRequest } = options;
  const uncommitted = commit !== null && undoes === null ? await hasUncommittedChanges(pathsOf(options)) : undefined;
  const evidence: RunEvidence = {
    commit,
    uncommitted,
    actor,
    undoes,
    pullRequest: pullRequest && recorded(pullRequest),
    members: membersOf(changes, snapshot),
  };
  return evidence;
}

function recorded({ number, url, approvedBy, requestedBy }: ApprovedPullRequest): ApprovedPullRequest {
  return { number, url, approvedBy, requestedBy };
}

/** Undefined where none of the paths is in a repository. */
async function hasUncommittedChanges(paths: readonly string[]): Promise<boolean | undefined> {
  const folders = new Set(await Promise.all(paths.filter(pathExists).map(folderOf)));
  const states = await Promise.all(Array.from(folders, checkedOut));
  return states.some(Boolean) ? states.some((state) => state?.dirty) : undefined;
}

function membersOf(changes: readonly Change[], { members, membership, directory }: Snapshot): RunEvidence["members"] {
  if (members !== "whole") return undefined;
  const groups = new Set(changes.flatMap(({ holder }) => (holder.kind === "group" ? holder.id : [])));
  return Array.from(groups, (id) => ({
    group: id,
    users: Array.from(membership.peopleIn({ kind: "group", id }), directory.user.named),
  }));
}
