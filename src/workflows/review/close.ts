import { basename, join } from "node:path";
import { writeAtomically } from "../../files/write-atomically.js";
import type { OpenLine, ReviewCloseResult } from "../../model/review.js";
import { evidenceHtml } from "../../render/reviews/evidence.js";
import { countsOf, listedLine } from "../../review/answers.js";
import { revocationChecker } from "../../review/confirm.js";
import { recordText } from "../../review/record.js";
import { checkPortalOptions, KINDS } from "../check-options.js";
import { loadAccess } from "../load/load-access.js";
import { requireSamePortal } from "../load/load-snapshot.js";
import { withSource } from "../load/snapshot-source.js";
import type { ManifestOptions, PortalOptions, ReviewFolderOptions } from "../options.js";
import { checkFolder, NAMES, openReview, reviewResult, sha256 } from "./folder.js";

export interface ReviewCloseOptions extends ReviewFolderOptions, Omit<PortalOptions, "dimensions">, ManifestOptions {
  /** Writes the evidence even while lines are open, and lists them in it. */
  allowOpen?: boolean | undefined;
}

/** Checks in the portal that what was revoked is gone and, if no line is open, writes the evidence. */
export async function reviewClose(options: ReviewCloseOptions): Promise<ReviewCloseResult> {
  checkPortalOptions(options, { folder: KINDS.TEXT, allowOpen: KINDS.FLAG });
  checkFolder(options);
  const review = await openReview(options.folder);
  const { folder, record, snapshot, lines } = review;
  const { snapshot: current } = await withSource(options, (source) => {
    requireSamePortal(snapshot, join(folder, NAMES.snapshot), source.url);
    return loadAccess(source, { ...options, dimensions: undefined, checkLists: "all" });
  });

  const time = new Date(current.time).toISOString();
  const check = revocationChecker(lines, snapshot, current);
  const open: OpenLine[] = [];
  const confirmed: ReviewCloseResult["confirmed"] = [];
  for (const line of lines.filter(({ decision }) => decision !== "keep")) {
    const listed = listedLine(snapshot, line);
    const found = line.decision === "revoke" ? check(line) : null;
    if (!found) open.push({ ...listed, cause: "undecided", note: "The reviewer has not decided." });
    else if (!found.gone) open.push({ ...listed, cause: "not-gone", note: found.note });
    else confirmed.push({ ...listed, time: record.closed?.confirmed[line.id] ?? time, note: found.note });
  }

  const evidence = open.length === 0 || options.allowOpen ? join(folder, NAMES.evidence) : null;
  const closedBefore = record.closed?.time ?? null;
  const result = { ...reviewResult(review), ...countsOf(lines), evidence, closedBefore, confirmed, open };
  if (!evidence) return result;

  const files = [
    { path: NAMES.snapshot, sha256: sha256(review.snapshotBytes) },
    ...review.sheets.map(({ file, bytes }) => ({ path: `${NAMES.sheets}/${basename(file)}`, sha256: sha256(bytes) })),
  ];
  const closed = { time, confirmed: Object.fromEntries(confirmed.map((line) => [line.line, line.time])) };
  await writeAtomically(evidence, evidenceHtml({ result, record, snapshot, lines, time, files }));
  await writeAtomically(join(folder, NAMES.record), recordText({ ...record, closed }));
  return result;
}
