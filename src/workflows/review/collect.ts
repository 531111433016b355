import { join } from "node:path";
import { writeAtomically } from "../../files/write-atomically.js";
import { type Access, isNothing, sumAccess, surplus } from "../../model/access.js";
import { groupBy, memoize } from "../../model/collections.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import { type Directory, holderOf, isDimensionGone, isHolderGone, isValueGone } from "../../model/directory.js";
import type { ReviewCollectResult } from "../../model/review.js";
import { outcomesOn } from "../../propose/outcomes.js";
import { proposeRevoke } from "../../propose/revoke.js";
import { itemAccess, type RevokeRequest } from "../../propose/revoke-requests.js";
import { tasksCsv } from "../../render/reviews/sheet.js";
import type { Workspace } from "../../resolve/workspace.js";
import { type AnsweredLine, countsOf, revokeUndecided } from "../../review/answers.js";
import { lineWords } from "../../review/line-words.js";
import { recordText } from "../../review/record.js";
import { reviewTasks } from "../../review/tasks.js";
import { checkPortalOptions, KINDS } from "../check-options.js";
import { confirmDimensions, destinationOf, loadForAccessEdit, runAccessEdit } from "../edit/edit-access.js";
import { requireSamePortal } from "../load/load-snapshot.js";
import { withSource } from "../load/snapshot-source.js";
import type { ManifestOptions, PortalOptions, ReviewFolderOptions } from "../options.js";
import { checkFolder, NAMES, type OpenedReview, openReview, reviewResult } from "./folder.js";

export interface ReviewCollectOptions extends ReviewFolderOptions, Omit<PortalOptions, "dimensions">, ManifestOptions {
  /** Writes nothing. */
  dryRun?: boolean | undefined;
  /** Also revokes every line that has no decision. */
  revokeUndecided?: boolean | undefined;
}

/** Takes what the reviewers revoked out of the manifests, and lists what only the portal can do. It may be run again. */
export async function reviewCollect(options: ReviewCollectOptions): Promise<ReviewCollectResult> {
  checkPortalOptions(options, { folder: KINDS.TEXT, dryRun: KINDS.FLAG, revokeUndecided: KINDS.FLAG });
  checkFolder(options);
  const review = await openReview(options.folder);
  const { folder, record, snapshot } = review;
  const lines = revokeUndecided(review.lines, new Set(options.revokeUndecided ? review.lines.map(({ id }) => id) : []));
  const revoked = lines.filter(({ decision }) => decision === "revoke");
  const direct = revoked.filter(({ via }) => via === "direct");

  const { workspace, requests } = await withSource(options, async (source) => {
    requireSamePortal(snapshot, join(folder, NAMES.snapshot), source.url);
    const workspace = await loadForAccessEdit(source, options);
    const requests = requestsFor(direct, record.name, workspace.snapshot.directory);
    await confirmDimensions(source, workspace, requests);
    return { workspace, requests };
  });
  const proposal = proposeRevoke(workspace, { requests, deleted: [] }, destinationOf(workspace));
  const { result, after } = await runAccessEdit(workspace, proposal, options);

  const tasks = reviewTasks(lines, snapshot, notEdited(direct, after));
  const tasksFile = options.dryRun ? null : join(folder, NAMES.tasks);
  if (tasksFile) {
    const idsOf = (some: AnsweredLine[]): string[] => some.map(({ id }) => id);
    const collected = {
      collected: [...new Set([...record.collected, ...idsOf(direct)])],
      revokedUndecided: idsOf(revoked.filter(({ unanswered }) => unanswered)),
    };
    await writeAtomically(tasksFile, tasksCsv(tasks));
    await writeAtomically(join(folder, NAMES.record), recordText({ ...record, ...collected }));
  }
  const warnings = [...review.warnings, ...changedMinds(lines, review), ...result.warnings];
  return { ...result, ...reviewResult({ ...review, warnings }), ...countsOf(lines), tasks, tasksFile };
}

function lineAccess({ value }: AnsweredLine): Access {
  if (typeof value === "number") return itemAccess({ what: "values", values: [{ id: value }] });
  return itemAccess({ what: value === "many" ? "values" : value, values: [] });
}

/** It goes by ids. What has been deleted since the review began needs no edit. */
function requestsFor(lines: readonly AnsweredLine[], review: string, directory: Directory): RevokeRequest[] {
  const present = lines.filter(
    ({ user, dimension, value }) =>
      !isHolderGone(directory, { kind: "user", id: user }) &&
      !isDimensionGone(directory, dimension) &&
      !(typeof value === "number" && isValueGone(directory, dimension, value)),
  );
  const reasonOf = ({ reviewer, unanswered }: AnsweredLine): string =>
    `Review ${review}: ${unanswered ? "no answer from" : "revoked by"} ${reviewer}`;
  return Array.from(groupBy(present, (line) => `${line.user} ${line.dimension} ${reasonOf(line)}`).values(), (same) => {
    const first = same[0] as AnsweredLine;
    const holder = holderOf(directory, { kind: "user", id: first.user });
    return {
      dimension: first.dimension,
      holder,
      access: sumAccess(same.map(lineAccess)),
      terms: { reason: reasonOf(first), expires: null },
    };
  });
}

/** The direct lines that an apply of the edited manifests would leave in place. */
function notEdited(lines: readonly AnsweredLine[], after: Workspace): Map<string, string> {
  const outcomes = memoize((dimension: number) => outcomesOn(after, dimension));
  const stays = (line: AnsweredLine): boolean => {
    const holder = { kind: "user", id: line.user } as const;
    return (
      !isHolderGone(after.snapshot.directory, holder) &&
      isNothing(surplus(lineAccess(line), outcomes(line.dimension)(holder)))
    );
  };
  return new Map(lines.filter(stays).map(({ id }) => [id, "The manifests cannot take it away."]));
}

/** Collecting never gives access, so a revocation that a reviewer has taken back needs a new grant. */
function changedMinds(lines: readonly AnsweredLine[], { record, snapshot }: OpenedReview): Diagnostic[] {
  const collected = new Set(record.collected);
  return lines
    .filter(({ id, decision }) => collected.has(id) && decision !== "revoke")
    .map((line) => {
      const { who, dimension, value } = lineWords(snapshot, line);
      const message = `The line ${line.id} is no longer marked revoke, but ${dimension}: ${value} was already taken from ${who}`;
      return { severity: "warning", code: "bad-sheet", message, hint: "To give it back, use dimsync grant." };
    });
}
