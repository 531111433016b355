/** What one run did to one holder, and why, as its journal tells it. */

import { groupBy } from "../model/collections.js";
import type { HolderId } from "../model/holder.js";
import type { AccessPiece, Credit, LogEvent, RunEvidence } from "../model/log.js";
import type { Change, Part } from "../model/plan.js";
import type { Touched } from "../plan/remaining.js";
import { accessPieces, type Pieces, piecesChanged } from "./pieces.js";

export interface LoggedRun extends RunEvidence {
  run: string;
  /** The times of its first and its last record. */
  time: string;
  lastTime: string;
  changes: Change[];
  touched: Touched[];
}

/** An event that still has ids in place of names. */
export interface PastEvent extends Omit<LogEvent, "holder" | "dimension" | "scope" | "edit" | "values"> {
  holder: HolderId;
  dimension: number;
  pieces: AccessPiece[];
}

/** What the holder has once these calls have gone through. */
export function piecesAfter({ stored, after }: Change, calls: Touched["sent"]): Pieces {
  let mapping: Pick<NonNullable<typeof after>, "scope" | "edit"> | null = stored.mapping;
  const values = new Set(stored.rows.map(({ value }) => value));
  for (const { op, value } of calls) {
    if (value === undefined) mapping = op === "delete" ? null : after;
    else if (op === "delete-value") values.delete(value);
    else {
      values.add(value);
      // The portal creates the mapping for a first value.
      mapping ??= { scope: "specific", edit: false };
    }
  }
  return accessPieces(mapping && { ...mapping, values });
}

/** Returns a function that gives the events of one of the run's changes: one for each cause and reason. */
export function runEvents(run: LoggedRun): (change: Change, before: Pieces, after: Pieces) => PastEvent[] {
  const credits = groupBy(run.credits ?? [], (credit) => run.changes[credit.change]);
  return (change, before, after) => {
    const creditOf = new Map(credits.get(change)?.flatMap((credit) => credit.pieces.map((piece) => [piece, credit])));
    const changed = piecesChanged(before, after);
    return (["revoked", "granted"] as const).flatMap((what) => {
      const reasonFor = (piece: AccessPiece): string | null =>
        reasonOf(change, what, piece, changed.granted.length > 0);
      return [...groupBy(changed[what], (piece) => creditOf.get(piece))].flatMap(([credit, credited]) => {
        const { cause, commit, pullRequests } = credit ?? withoutCredit(run, what === "revoked" && change.expired);
        return Array.from(
          groupBy(credited, reasonFor),
          ([reason, pieces]): PastEvent => ({
            time: run.time,
            what,
            holder: change.holder,
            dimension: change.dimension.id,
            pieces,
            source: "dimsync",
            cause,
            reason,
            commit: commit ?? run.commit,
            ...(run.uncommitted && { uncommitted: true }),
            pullRequests,
            ...(cause === "unknown" && pullRequests.length > 0 && { uncertain: true }),
            run: run.run,
            actor: run.actor,
          }),
        );
      });
    });
  };
}

/** An older journal names only the newest pull request, which need not be the one behind the change. */
function withoutCredit(
  { undoes, pullRequest }: LoggedRun,
  expired: boolean,
): Pick<Credit, "commit" | "pullRequests"> & Pick<LogEvent, "cause"> {
  const cause = undoes !== null ? "rollback" : expired ? "expiry" : "unknown";
  return { cause, commit: null, pullRequests: cause === "unknown" && pullRequest ? [pullRequest] : [] };
}

/** Where a change both gives and takes, the reason of a running grant is about what it gives. */
function reasonOf({ origins }: Change, what: LogEvent["what"], piece: AccessPiece, gives: boolean): string | null {
  const own = origins
    .filter(({ expired }) => (what === "granted" ? !expired : expired || !gives))
    .filter(({ part }) => !part || isIn(part, piece));
  return [...new Set(own.flatMap(({ reason }) => reason ?? []))].join("; ") || null;
}

function isIn({ scope, edit, values }: Part, piece: AccessPiece): boolean {
  return piece === "edit" ? edit : piece === scope || values.some(({ id }) => id === piece);
}
