import { isRecord, jsonIn } from "../model/collections.js";
import { type DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import type { Route } from "../model/route.js";
import { isAddress } from "./address.js";
import * as schema from "./schema.generated.js";

/** What one line of a review is about, in the portal's ids. */
export interface LineAccess {
  user: number;
  dimension: number;
  /** `many` stands for all the values of a group that has too many for a line each. */
  value: number | "all" | "edit" | "inherited" | "many";
  via: Route["via"];
  group?: number | undefined;
}

export interface ReviewLine extends LineAccess {
  /** Such as R3FA9C1-207: the review's id and a number. No spreadsheet takes that for a number or a date. */
  id: string;
  reviewer: string;
}

/** The content of review.json, as in schema/review.schema.json. */
export interface ReviewRecord {
  version: 1;
  id: string;
  /** The name that its folder had at the start. */
  name: string;
  portal: string;
  /** The last day to answer, in UTC. */
  due: string | null;
  format: "xlsx" | "csv";
  dimensions: number[];
  /** The SHA-256 of the snapshot's file. */
  snapshot: string;
  /** A sentence for each thing that the portal would not tell. */
  missing: string[];
  /** The lines that `collect` has revoked, so that it can tell when a reviewer changes their mind. */
  collected: string[];
  /** The lines that `--revoke-undecided` has revoked. */
  revokedUndecided: string[];
  /** When the evidence was last written, and when each revoked line was first seen to be gone. */
  closed: { time: string; confirmed: Record<string, string> } | null;
  lines: ReviewLine[];
}

export function accessKey({ user, dimension, value, via, group }: LineAccess): string {
  return `${user} ${dimension} ${value} ${via} ${group}`;
}

/** Each line of the review takes one line of the file, which keeps it small and its diffs readable. */
export function recordText({ lines, ...rest }: ReviewRecord): string {
  const rows = lines.map(({ id, reviewer, user, dimension, value, via, group }) => {
    return `    ${JSON.stringify({ id, reviewer, user, dimension, value, via, group })}`;
  });
  return `${JSON.stringify(rest, null, 2).slice(0, -2)},\n  "lines": [\n${rows.join(",\n")}\n  ]\n}\n`;
}

export function parseRecord(file: string, text: string): ReviewRecord {
  const data = jsonIn(text);
  if (!isRecord(data)) throw damagedReview(file, "it is not JSON");
  if (Number(data.version) > 1) throw newerVersion(file, "review", Number(data.version));
  if (!schema.review(data)) {
    const [error] = schema.review.errors ?? [];
    throw damagedReview(file, `${error?.instancePath || "the record"} ${error?.message}`);
  }
  const record = data as unknown as ReviewRecord;
  // The addresses become the names of files.
  if (![...new Set(record.lines.map(({ reviewer }) => reviewer))].every(isAddress)) {
    throw damagedReview(file, "a reviewer is not an email address");
  }
  return record;
}

export function damagedReview(file: string, why: string): DimsyncError {
  return failure("bad-review", `${file} is damaged: ${why}`, "Restore it from Git or from a copy, and do not edit it.");
}
