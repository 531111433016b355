import { randomBytes } from "node:crypto";
import { basename, join, resolve } from "node:path";
import { Routes } from "../../effective/routes.js";
import { checkTargets } from "../../files/check-targets.js";
import { readBytes } from "../../files/folder-entries.js";
import { pathExists } from "../../files/path-exists.js";
import { snapshotText } from "../../files/snapshot-text.js";
import { type FileChange, writeAll } from "../../files/write-all.js";
import { findInAccess } from "../../findings/find-in-access.js";
import { type Diagnostic, failure, interrupted } from "../../model/diagnostic.js";
import type { HolderId } from "../../model/holder.js";
import { compareText, type Named } from "../../model/named.js";
import type { ReviewStartResult } from "../../model/review.js";
import type { Snapshot } from "../../model/snapshot.js";
import { dayOf, quoted } from "../../model/words.js";
import { futureTime } from "../../propose/dates.js";
import { invitationText } from "../../render/reviews/mail-text.js";
import { type SheetLine, sheetFile } from "../../render/reviews/sheet.js";
import { ADDRESS_HINT, addressIn } from "../../review/address.js";
import { lineWords } from "../../review/line-words.js";
import { type DescribedLine, inSheetOrder, reviewLines } from "../../review/lines.js";
import { type ReviewRecord, recordText } from "../../review/record.js";
import { assignLines, resolveReviewers, reviewerRows } from "../../review/reviewers.js";
import { checkPortalOptions, KINDS } from "../check-options.js";
import { loadGrantEvents } from "../history/load-history.js";
import { loadAccess } from "../load/load-access.js";
import { loadSnapshot, requireSamePortal } from "../load/load-snapshot.js";
import { withSource } from "../load/snapshot-source.js";
import type { ManifestOptions, PortalOptions, ReviewFolderOptions } from "../options.js";
import { checkFolder, NAMES, reviewResult, sha256 } from "./folder.js";
import { mailDraft } from "./mail-draft.js";

export interface ReviewStartOptions extends ReviewFolderOptions, PortalOptions, ManifestOptions {
  /** A workbook or a CSV file with the column Reviewer, and in each row a User, a Group, or a Dimension and perhaps a Value. */
  reviewers?: string | undefined;
  /** The address that gets the lines which no row of that table fits. */
  fallback?: string | undefined;
  /** The last day to answer: a date, or a span such as `2 weeks`. */
  due?: string | undefined;
  /** The last review's folder, a snapshot's file or a date, to mark what is new since then. */
  since?: string | undefined;
  /** Of the sheets. The default is `xlsx`. */
  format?: "xlsx" | "csv" | undefined;
}

const { TEXT } = KINDS;
const FORMAT = { words: '"xlsx" or "csv"', fits: (value: unknown) => value === "xlsx" || value === "csv" };
const OWN_LINES_UNCHECKED =
  "The portal does not tell its users' addresses, so a reviewer may have been given their own lines.";

/** Freezes a snapshot, and writes a sheet and a mail draft for each reviewer. It writes every file or none. */
export async function reviewStart(options: ReviewStartOptions): Promise<ReviewStartResult> {
  checkPortalOptions(options, {
    folder: TEXT,
    reviewers: TEXT,
    fallback: TEXT,
    due: TEXT,
    since: TEXT,
    format: FORMAT,
  });
  checkFolder(options);
  const { folder, reviewers: table, format = "xlsx" } = options;
  const fallback = fallbackOf(options);
  const due = options.due === undefined ? null : dayOf(futureTime(options.due, Date.now(), "The due date"));
  const taken = Object.values(NAMES).map((name) => join(folder, name));
  await checkTargets(
    taken,
    false,
    "Each review needs a folder of its own. Choose another, or delete this one if its sheets were never sent.",
  );

  const warnings: Diagnostic[] = [];
  const rows = table === undefined ? [] : await reviewerRows(table, await readBytes(table), warnings);
  const { snapshot, dimensions, lines } = await linesToReview(options);
  const reviewers = resolveReviewers(table ?? "", rows, snapshot.directory);
  const assigned = assignLines(lines, snapshot, reviewers, fallback, warnings);

  const frozen = Buffer.from(snapshotText(snapshot));
  const record: ReviewRecord = {
    version: 1,
    id: `R${randomBytes(3).toString("hex").toUpperCase()}`,
    name: basename(resolve(folder)),
    portal: snapshot.portal,
    due,
    format,
    dimensions: dimensions.map(({ id }) => id),
    snapshot: sha256(frozen),
    missing: [...snapshot.missing, ...(snapshot.directory.user.refusal === null ? [] : [OWN_LINES_UNCHECKED])],
    collected: [],
    revokedUndecided: [],
    closed: null,
    lines: [],
  };
  const common = reviewResult({ folder, record, snapshot, warnings });
  const result: ReviewStartResult = { ...common, lines: lines.length, reviewers: [], missing: record.missing };
  const files = [newFile(join(folder, NAMES.snapshot), frozen)];
  const sinceOf = await sinceDays(snapshot);

  for (const [reviewer, own] of [...assigned].sort(([a], [b]) => compareText(a, b))) {
    const shown = inSheetOrder(own, snapshot.directory).map((line): SheetLine => {
      const { user, dimension, value, via, group, attention, includes, reason, expires } = line;
      const id = `${record.id}-${record.lines.length + 1}`;
      record.lines.push({ id, reviewer, user, dimension, value, via, group });
      return { id, attention, includes, reason, expires, since: sinceOf(line), ...lineWords(snapshot, line) };
    });
    const [sheet, draft] = [
      join(folder, NAMES.sheets, `${reviewer}.${format}`),
      join(folder, NAMES.mail, `${reviewer}.eml`),
    ];
    const bytes = await sheetFile(format, common.review, reviewer, shown);
    const mail = await mailDraft(
      reviewer,
      invitationText(common.review, own.length),
      { file: sheet, reviewer, bytes },
      snapshot.time,
    );
    files.push(newFile(sheet, bytes), newFile(draft, mail));
    const needAttention = own.filter(({ urgency }) => urgency > 0).length;
    result.reviewers.push({ reviewer, lines: own.length, needAttention, sheet, draft });
  }
  if (options.signal?.aborted) throw interrupted();
  await writeAll([...files, newFile(join(folder, NAMES.record), Buffer.from(recordText(record)))], []);
  return result;
}

/** The manifests and the routes take much memory, and are not needed once the lines are known. */
async function linesToReview(
  options: ReviewStartOptions,
): Promise<{ snapshot: Snapshot; dimensions: readonly Named[]; lines: DescribedLine[] }> {
  const older = await olderSnapshot(options);
  const access = await withSource(options, (source) => loadAccess(source, { ...options, checkLists: "all" }));
  const { snapshot, dimensions, desired } = access;
  const routes = new Routes(snapshot, desired);
  const { findings } = findInAccess(access, routes);
  const lines = reviewLines({ routes, dimensions, findings, older: older && new Routes(older, null) });
  if (lines.length > 0) return { snapshot, dimensions, lines };
  throw failure("bad-review", "There is nothing to review, because nobody has access to these dimensions");
}

function fallbackOf({ fallback, reviewers }: ReviewStartOptions): string | null {
  if (fallback === undefined && reviewers === undefined) {
    throw failure(
      "no-reviewer",
      "A review needs reviewers",
      "Give a table of them with --reviewers, one address with --fallback, or both.",
    );
  }
  if (fallback === undefined) return null;
  const address = addressIn(fallback);
  if (address) return address;
  throw failure("usage", `The fallback reviewer ${quoted(fallback)} is not an email address`, ADDRESS_HINT);
}

async function olderSnapshot({ since, connection }: ReviewStartOptions): Promise<Snapshot | null> {
  if (since === undefined) return null;
  const inReview = join(since, NAMES.snapshot);
  const older = await loadSnapshot(pathExists(inReview) ? inReview : since, connection.url);
  requireSamePortal(older, since, connection.url);
  return older;
}

/** The day on which each line's access began, where history shows it. */
async function sinceDays(snapshot: Snapshot): Promise<(line: DescribedLine) => string> {
  const grantedBy = await loadGrantEvents(snapshot);
  return ({ user, dimension, value, via, group }) => {
    if (value === "many" || (via !== "direct" && via !== "group")) return "";
    const holder: HolderId = group === undefined ? { kind: "user", id: user } : { kind: "group", id: group };
    return grantedBy(dimension, holder, value, user)?.time.slice(0, 10) ?? "";
  };
}

function newFile(file: string, after: Uint8Array): FileChange {
  return { file, real: file, bytes: null, after };
}
