import type { Diagnostic } from "./diagnostic.js";
import type { RevokeResult } from "./edit-result.js";

/** A line of a review as its sheet shows it. */
export interface LineWords {
  /** The person's full name. */
  name: string;
  /** Their username. */
  who: string;
  dimension: string;
  /** A value's name, or `all`, `edit` or `inherited`. */
  value: string;
  /** `direct`, a group's name, or `Admin role`. */
  through: string;
}

export interface ListedLine extends LineWords {
  /** Its id. */
  line: string;
  reviewer: string;
  comment: string;
}

export interface LineCounts {
  lines: number;
  kept: number;
  revoked: number;
  undecided: number;
}

export interface ReviewResult {
  version: 1;
  folder: string;
  review: {
    id: string;
    name: string;
    portal: string;
    /** When its snapshot was taken. ISO 8601, in UTC. */
    started: string;
    /** The last day to answer, as 2027-03-31. */
    due: string | null;
  };
  warnings: Diagnostic[];
  omittedWarnings: number;
}

export interface ReviewStartResult extends ReviewResult {
  lines: number;
  reviewers: { reviewer: string; lines: number; needAttention: number; sheet: string; draft: string }[];
  /** A sentence for each thing that the portal would not tell. */
  missing: string[];
}

export interface ReviewerStatus extends LineCounts {
  reviewer: string;
  /** They have undecided lines, and the due date has passed. */
  late: boolean;
  /** The draft of a reminder. Null once they have finished. */
  reminder: string | null;
}

export interface ReviewStatusResult extends ReviewResult, LineCounts {
  reviewers: ReviewerStatus[];
  /** When the evidence was last written. */
  closed: string | null;
}

/** A revocation that someone must carry out in the portal. */
export interface ReviewTask extends ListedLine {
  task: string;
  /** What else the task takes away, although a reviewer kept it. */
  note: string;
}

export interface ReviewCollectResult extends ReviewResult, LineCounts, Omit<RevokeResult, "remaining"> {
  tasks: ReviewTask[];
  /** Null in a dry run. */
  tasksFile: string | null;
}

export interface OpenLine extends ListedLine {
  cause: "undecided" | "not-gone";
  note: string;
}

export interface ReviewCloseResult extends ReviewResult, LineCounts {
  /** The file that this run wrote. Null if it did not close the review. */
  evidence: string | null;
  /** When an earlier run wrote the evidence. */
  closedBefore: string | null;
  /** The revoked lines that are gone. `note` names any kept route by which the person still has the same. */
  confirmed: (ListedLine & { time: string; note: string })[];
  open: OpenLine[];
}
