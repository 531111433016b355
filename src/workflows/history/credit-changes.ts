/** For a journal: the pull requests since the last applied commit, and which of them is behind each change. */

import { join, relative } from "node:path";
import { commitsSince, mainCommits, parentOf, withFilesOf } from "../../files/past-commits.js";
import { pathExists } from "../../files/path-exists.js";
import { type ChangedPiece, findCauses, type ManifestCommit } from "../../history/find-causes.js";
import { LOCK_NAME } from "../../manifest/lock.js";
import { groupBy } from "../../model/collections.js";
import type { DesiredState } from "../../model/desired-state.js";
import type { ApprovedPullRequest, Credit, RunEvidence } from "../../model/log.js";
import type { Change } from "../../model/plan.js";
import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { resolveManifests } from "../../resolve/resolve-manifests.js";
import { readLocks } from "../load/read-lock.js";
import { readManifests } from "../load/read-manifests.js";
import { readState } from "../load/read-state.js";

/** Each costs a request to the host. */
const MOST_NEW_COMMITS = 300;
/** How far the search for a change that was withheld goes on past the last applied commit. */
const MOST_OLDER_COMMITS = 30;

export interface CreditedRun {
  commit: string;
  /** The manifests, from the top of the checkout. */
  paths: readonly string[];
  changes: readonly Change[];
  snapshot: Snapshot;
  /** The pull request that brought a commit to the main branch, or null. It throws if the host does not answer. */
  pullRequestOf(commit: string): Promise<ApprovedPullRequest | null>;
}

export async function creditChanges(run: CreditedRun): Promise<Pick<RunEvidence, "pullRequests" | "credits">> {
  const { commit, changes, snapshot } = run;
  const applied = readState(snapshot.portal, run.paths);
  const fresh = await commitsSince(applied?.commit, commit, MOST_NEW_COMMITS);
  const pieces = await findCauses(changes, applied, manifestCommits(run, fresh));

  // A commit that the host did not answer for has no entry.
  const requests = new Map<string, ApprovedPullRequest | null>();
  for (const id of new Set([...fresh, ...pieces.flatMap(({ commits }) => commits)])) {
    await run.pullRequestOf(id).then(
      (found) => requests.set(id, found),
      () => {},
    );
  }
  const requestsOf = (newestFirst: string[]): ApprovedPullRequest[] => {
    const found = newestFirst.toReversed().flatMap((id) => requests.get(id) ?? []);
    return [...new Map(found.map((request) => [request.number, request])).values()];
  };
  const indexes = new Map(changes.map((change, index) => [change, index]));
  const alike = groupBy(pieces, ({ change, granted, cause, commits }) =>
    [indexes.get(change), granted, cause, commits].join(),
  );
  const credits = Array.from(alike.values(), (own): Credit => {
    const { change, granted, cause = "unknown", commits } = own[0] as ChangedPiece;
    const credit = { change: indexes.get(change) ?? 0, pieces: own.map(({ piece }) => piece) };
    if (cause === "unknown" && !granted && change.expired)
      return { ...credit, cause: "expiry", commit: null, pullRequests: [] };
    const id = (cause === "commit" && commits[0]) || null;
    return {
      ...credit,
      cause: id && !requests.has(id) ? "unknown" : cause,
      commit: id,
      pullRequests: requestsOf(commits),
    };
  });
  return { pullRequests: requestsOf(fresh), credits };
}

async function* manifestCommits(run: CreditedRun, fresh: readonly string[]): AsyncGenerator<ManifestCommit> {
  const commits = await mainCommits(run.commit, fresh.length + MOST_OLDER_COMMITS, filesBehind(run.paths));
  let after = await manifestsOf(run.commit, run);
  // A file that has errors today gave this run nothing, so its errors hide no cause.
  const knownFaults = after?.(run.snapshot.time).faulty ?? [];
  const desiredAt = (manifests: PastManifests | null, time: number): DesiredState | null => {
    const { desired = null, faulty = [] } = manifests?.(Math.min(time, run.snapshot.time)) ?? {};
    return faulty.every((file) => knownFaults.includes(file)) ? desired : null;
  };
  for (const { id, time } of commits) {
    const before = await manifestsOf(await parentOf(id), run);
    yield { id, isNew: fresh.includes(id), before: desiredAt(before, time), after: desiredAt(after, time) };
    after = before;
  }
}

/** A path's rules, tables and lock may lie anywhere in its top folder. */
function filesBehind(paths: readonly string[]): string[] {
  return [...new Set(paths.map((path) => path.replace(/\/.*/s, ""))), LOCK_NAME];
}

/** What one commit's manifests ask for at a time, with today's names, and which of their files have errors. */
type PastManifests = (time: number) => { desired: DesiredState; faulty: string[] };

/** Null where this clone does not have the commit. */
async function manifestsOf(
  commit: string | null,
  { snapshot, changes, paths }: CreditedRun,
): Promise<PastManifests | null> {
  const none: PastManifests = () => ({ desired: [], faulty: [] });
  if (commit === null) return none;
  const read = async (folder: string): Promise<PastManifests> => {
    const [copies, problems] = [paths.map((path) => join(folder, path)).filter(pathExists), new Problems()];
    if (copies.length === 0) return none;
    const { lock } = readLocks(copies, problems);
    const manifests = await readManifests(copies, problems, { portal: snapshot.portal });
    const only = new Set(changes.map(({ dimension }) => dimension.id));
    return (time) => {
      const desired = resolveManifests(manifests, { ...snapshot, time }, { lock, only, lenient: true }, problems);
      const errors = problems.result().diagnostics.filter(({ severity }) => severity === "error");
      return { desired, faulty: errors.map(({ file = folder }) => relative(folder, file)) };
    };
  };
  return withFilesOf(commit, filesBehind(paths), read).catch(() => null);
}
