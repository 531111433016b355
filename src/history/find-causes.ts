/**
 * Finds the commit behind each piece of a run's changes. Blaming lines would not do: a deleted grant has no line, a
 * workbook has none either, and the last person to touch a line may only have tidied it. So this goes back through the
 * commits that changed the manifests, and asks of each whether the piece was wanted before it and after it. Both are
 * judged at the commit's own time, which tells a commit from an expiry or a start date.
 */

import type { Applied } from "../model/applied.js";
import { memoize } from "../model/collections.js";
import { type DesiredState, desiredAccess } from "../model/desired-state.js";
import { holderKey } from "../model/holder.js";
import type { AccessPiece, Credit } from "../model/log.js";
import { managementUnder } from "../model/ownership.js";
import { type Change, plainAccess } from "../model/plan.js";
import { accessPieces, type Pieces, piecesChanged } from "./pieces.js";

export interface ChangedPiece {
  change: Change;
  piece: AccessPiece;
  granted: boolean;
  /** Undefined while the search goes on. */
  cause: Credit["cause"] | undefined;
  /** The commit behind it or, where the cause is unknown, those that may be. Newest first. */
  commits: string[];
}

/** One commit, with what the manifests asked for on either side of it. Null: they cannot be read. */
export interface ManifestCommit {
  id: string;
  /** It came after the last applied commit. */
  isNew: boolean;
  before: DesiredState | null;
  after: DesiredState | null;
}

/** `commits` are newest first. They are read only for as long as a piece has no cause. */
export async function findCauses(
  changes: readonly Change[],
  applied: Applied | null,
  commits: AsyncIterable<ManifestCommit>,
): Promise<ChangedPiece[]> {
  const pieces = changes.flatMap((change) => changedPieces(change, applied));
  let open = pieces.filter(({ cause }) => cause === undefined);
  for await (const commit of open.length > 0 ? commits : []) {
    const [before, after] = [wantedIn(commit.before), wantedIn(commit.after)];
    for (const each of open) {
      const { change, piece, granted } = each;
      const differs = (wanted: Pieces | null): boolean => wanted !== null && wanted.has(piece) !== granted;
      if (each.commits.length === 0 && differs(after(change))) each.cause = granted ? "start" : "expiry";
      else if (!commit.isNew && applied && !granted && !wasWithheld(change, applied)) each.cause = "unknown";
      else if (before(change) === null) each.commits.push(commit.id);
      else if (differs(before(change))) {
        // With no state, an older commit may have been applied long ago, and undone in the portal since.
        each.cause = each.commits.length === 0 && (commit.isNew || applied) ? "commit" : "unknown";
        each.commits.push(commit.id);
      } else each.commits = [];
    }
    open = open.filter(({ cause }) => cause === undefined);
    if (open.length === 0) break;
  }
  return pieces;
}

/** Where the state already agrees with the run, the manifests have not moved: someone changed the portal. */
function changedPieces(change: Change, applied: Applied | null): ChangedPiece[] {
  const on = applied?.dimensions.get(change.dimension.id);
  const wasManaged = on !== undefined && managementUnder(on.ownership)(change.holder) === "managed";
  const last = accessPieces(on?.holders.get(holderKey(change.holder)) ?? null);
  const changed = piecesChanged(accessPieces(plainAccess(change.before)), accessPieces(plainAccess(change.after)));
  const pieceOf = (piece: AccessPiece, granted: boolean): ChangedPiece => {
    const cause = wasManaged && last.has(piece) === granted ? "repair" : undefined;
    return { change, piece, granted, cause, commits: [] };
  };
  return [
    ...changed.revoked.map((piece) => pieceOf(piece, false)),
    ...changed.granted.map((piece) => pieceOf(piece, true)),
  ];
}

/** Otherwise a revocation that no new commit explains has its cause in the portal, such as a store that has moved. */
function wasWithheld({ dimension, holder }: Change, applied: Applied): boolean {
  const keys = Object.keys(applied.dimensions.get(dimension.id)?.since ?? {});
  return keys.some((key) => key.split(" ").includes(holderKey(holder)));
}

/** What some manifests would leave a change's holder with. Null where that cannot be told. */
function wantedIn(desired: DesiredState | null): (change: Change) => Pieces | null {
  const dimensions = new Map(
    desired?.map((on) => [on.dimension.id, { ...on, management: managementUnder(on.ownership) }]),
  );
  return memoize(({ dimension, holder, before }: Change) => {
    if (desired === null) return null;
    const on = dimensions.get(dimension.id);
    if (on?.management(holder) !== "managed") return accessPieces(plainAccess(before));
    const key = holderKey(holder);
    const isRenamed = on.withheld.some(
      (held) =>
        held.holder && holderKey(held.holder) === key && (held.cause === "renamed" || held.cause === "name-taken"),
    );
    return isRenamed ? null : accessPieces(desiredAccess(on.holders.get(key)?.grants ?? []));
  });
}
