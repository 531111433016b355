import type { Entry } from "./catalog.js";
import type { GroupEntry } from "./directory.js";
import type { Holder } from "./holder.js";
import type { Holding } from "./live-state.js";
import type { Member } from "./membership.js";
import type { Named } from "./named.js";
import type { Part } from "./plan.js";
import type { Snapshot } from "./snapshot.js";

/** The smallest thing that is granted or revoked: a value's id, a scope, or the right to edit. */
export type AccessPiece = number | "all" | "inherited" | "edit";

export interface ApprovedPullRequest {
  number: number;
  url: string;
  approvedBy: string[];
  /** Who filled in the form, where the pull request was made from an access request. */
  requestedBy?: string | undefined;
}

/** What a journal records of who and what was behind a run. The optional fields are absent in older journals. */
export interface RunEvidence {
  commit: string | null;
  /** Whether the manifests differed from that commit. Absent where Git cannot tell. */
  uncommitted?: boolean | undefined;
  actor: string | null;
  /** For a rollback, the run that it undoes. */
  undoes: string | null;
  /** The pull request of the commit that was applied. */
  pullRequest?: ApprovedPullRequest | undefined;
  /** Every one that was merged since the last applied commit, oldest first. */
  pullRequests?: ApprovedPullRequest[] | undefined;
  credits?: Credit[] | undefined;
  /** Who was in the groups that the run changes. Absent where the portal did not tell. */
  members?: { group: number; users: Named[] }[] | undefined;
}

/** Why a run gave or took some pieces of one of its changes. */
export interface Credit {
  /** An index into the run's changes. */
  change: number;
  pieces: AccessPiece[];
  /** `commit`: someone changed the manifests. `repair`: the run undid a change that was made in the portal. */
  cause: "commit" | "expiry" | "start" | "repair" | "unknown";
  /** The commit on the main branch, where that is the cause. */
  commit: string | null;
  /** The one that brought that commit. Where the cause is unknown, these are only candidates. */
  pullRequests: ApprovedPullRequest[];
}

/** One holder was granted, or lost, some access on one dimension. */
export interface LogEvent extends Part {
  /** ISO 8601, in UTC. For a change made in the portal, this is when it was first seen. */
  time: string;
  what: "granted" | "revoked";
  holder: Holder;
  dimension: Named;
  source: "dimsync" | "portal";
  /** `joined` and `left`: the holder is a group, and only the person who was asked about gained or lost its access. */
  cause: Credit["cause"] | "rollback" | "joined" | "left";
  reason: string | null;
  commit: string | null;
  /** The manifests differed from that commit. */
  uncommitted?: true;
  pullRequests: ApprovedPullRequest[];
  /** The pull requests are only candidates: it is not known whether any of them caused this. */
  uncertain?: true;
  /** The run's id and who started it. Null for a change made in the portal. */
  run: string | null;
  actor: string | null;
}

export interface Log {
  version: 1;
  portal: string;
  /** How much history there is, and the times of its first and last record. */
  history: { runs: number; snapshots: number; from: string; to: string };
  /** Oldest first. */
  events: LogEvent[];
  /** A sentence for each thing that the history cannot tell. */
  missing: string[];
}

/** The lines of a snapshot file that history is told from. */
export type SnapshotRecord =
  | { record: "snapshot"; portal: string; time: string; members: Snapshot["members"]; rowsRead: number[] | null }
  | ({ record: "dimension" | "user" } & Entry)
  | ({ record: "group" } & GroupEntry)
  | ({ record: "value"; dimension: number } & Entry)
  | ({ record: "member" } & Member)
  | ({ record: "rows"; dimension: number } & Holding);

/** How a snapshot differs from the one before it. A record that changed is in both lists. */
export interface SnapshotChanges {
  removed: SnapshotRecord[];
  added: SnapshotRecord[];
}
