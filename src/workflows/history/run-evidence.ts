/** What a journal records of who and what is behind its run. */

import { checkedOut } from "../../files/git.js";
import { pathExists } from "../../files/path-exists.js";
import { folderOf } from "../../files/read-text.js";
import { DimsyncError } from "../../model/diagnostic.js";
import type { ApprovedPullRequest, RunEvidence } from "../../model/log.js";
import type { Change } from "../../model/plan.js";
import type { Approval } from "../../model/request-form.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { PreparedRun } from "../apply/resume.js";
import { type ManifestOptions, pathsOf, type WriteOptions } from "../options.js";
import type { CreditedRun } from "./credit-changes.js";

/** As the host has it. Only the fields of `ApprovedPullRequest` go into the journal. */
type FoundRequest = Pick<ApprovedPullRequest, "number" | "url"> & Approval;

interface CreditOptions {
  pullRequest?: FoundRequest | undefined;
  pullRequestOf?: ((commit: string) => Promise<FoundRequest | null>) | undefined;
}

export type EvidenceOptions = WriteOptions & ManifestOptions & CreditOptions;

export async function runEvidence(
  prepared: PreparedRun,
  changes: readonly Change[],
  options: EvidenceOptions,
): Promise<RunEvidence> {
  const { snapshot, workspace, undoes = null } = prepared;
  const { commit = null, actor = null, pullRequest, pullRequestOf } = options;
  const uncommitted = commit !== null && undoes === null ? await hasUncommittedChanges(pathsOf(options)) : undefined;
  const evidence: RunEvidence = {
    commit,
    uncommitted,
    actor,
    undoes,
    pullRequest: pullRequest && recorded(pullRequest),
    members: membersOf(changes, snapshot),
  };
  if (!pullRequestOf || commit === null) return evidence;
  const { creditChanges } = await import("./credit-changes.js");
  const lookUp: CreditedRun["pullRequestOf"] = (id) => pullRequestOf(id).then((found) => found && recorded(found));
  // A failure of Git must not keep a merge from the portal. The journal then credits nobody.
  const credited = await creditChanges({
    commit,
    paths: pathsOf(options),
    changes,
    snapshot: workspace?.snapshot ?? snapshot,
    pullRequestOf: lookUp,
  }).catch((error: unknown) => {
    if (!(error instanceof DimsyncError)) throw error;
  });
  // What was applied is then not what any commit asked for.
  return { ...evidence, ...credited, ...(uncommitted && { credits: undefined }) };
}

function recorded({ number, url, approvedBy, requestedBy }: FoundRequest): ApprovedPullRequest {
  return { number, url, approvedBy, requestedBy: requestedBy ?? undefined };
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
