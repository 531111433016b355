import { join } from "node:path";
import { removeFile } from "../../files/folder-entries.js";
import { writeAtomically } from "../../files/write-atomically.js";
import { groupBy } from "../../model/collections.js";
import type { ReviewerStatus, ReviewStatusResult } from "../../model/review.js";
import { dayOf } from "../../model/words.js";
import { reminderText } from "../../render/reviews/mail-text.js";
import { countsOf } from "../../review/answers.js";
import { checkOptions, KINDS } from "../check-options.js";
import type { ReviewFolderOptions } from "../options.js";
import { checkFolder, NAMES, openReview, reviewResult } from "./folder.js";
import { mailDraft } from "./mail-draft.js";

export type ReviewStatusOptions = ReviewFolderOptions;

/** Tells who has answered, and keeps a draft of a reminder for each reviewer who has not finished. It needs no portal. */
export async function reviewStatus(options: ReviewStatusOptions): Promise<ReviewStatusResult> {
  checkOptions(options, { folder: KINDS.TEXT });
  checkFolder(options);
  const review = await openReview(options.folder);
  const { folder, record, lines, sheets } = review;
  const common = reviewResult(review);
  const today = dayOf(Date.now());

  const reviewers: ReviewerStatus[] = [];
  for (const [reviewer, own] of groupBy(lines, (line) => line.reviewer)) {
    const counts = countsOf(own);
    const status = { reviewer, ...counts, late: counts.undecided > 0 && record.due !== null && record.due < today };
    const file = join(folder, NAMES.mail, `${reviewer}.reminder.eml`);
    if (counts.undecided === 0) await removeFile(file);
    else {
      // A sheet in the other format is the one that the reviewer has worked on.
      const returned = sheets.filter((sheet) => sheet.reviewer === reviewer);
      const sheet = returned.find(({ file }) => !file.endsWith(record.format)) ?? returned[0];
      await writeAtomically(
        file,
        await mailDraft(reviewer, reminderText(common.review, status, sheet !== undefined), sheet, Date.parse(today)),
      );
    }
    reviewers.push({ ...status, reminder: counts.undecided > 0 ? file : null });
  }
  return { ...common, ...countsOf(lines), reviewers, closed: record.closed?.time ?? null };
}
