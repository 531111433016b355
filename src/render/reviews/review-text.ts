import { groupBy } from "../../model/collections.js";
import type {
  LineCounts,
  ListedLine,
  ReviewCloseResult,
  ReviewCollectResult,
  ReviewerStatus,
  ReviewStartResult,
  ReviewStatusResult,
} from "../../model/review.js";
import { counted, figure } from "../../model/words.js";
import { timeWords } from "../history/snapshot-words.js";
import { accessEditBlocks } from "../manifests/edit-text.js";
import { sentence, titledList } from "../terminal/lists.js";
import { page, type Screen } from "../terminal/screen.js";

const MOST = { reviewers: 50, lines: 20 };

export function startText(result: ReviewStartResult, screen: Screen): string {
  const { folder, review, lines, reviewers, missing } = result;
  const due = review.due ? `, due on ${review.due}` : "";
  const rows = reviewers.map(
    (one) => `${one.reviewer}: ${counted(one.lines, "line")}, ${figure(one.needAttention)} marked for attention`,
  );
  return page([
    sentence(
      `Started the review ${review.name}: ${counted(lines, "line")} for ${counted(reviewers.length, "reviewer")}${due}.`,
      screen,
    ),
    titledList("Reviewers", rows, MOST.reviewers, screen),
    titledList("The review is incomplete", missing, missing.length, screen),
    sentence(
      `Send the drafts in ${folder}/mail, and save each sheet that comes back over the one in ${folder}/sheets.`,
      screen,
    ),
    sentence(`To see who has answered: dimsync review status ${folder}`, screen),
  ]);
}

export function statusText(result: ReviewStatusResult, screen: Screen): string {
  const { folder, review, reviewers, undecided, closed } = result;
  const byState = groupBy(reviewers, (one) => (one.late ? "late" : one.undecided > 0 ? "waiting" : "finished"));
  const row = ({ reviewer, ...counts }: ReviewerStatus): string =>
    `${reviewer}: ${counts.undecided === counts.lines ? `no answer to ${counted(counts.lines, "line")}` : countWords(counts)}`;
  const block = (title: string, own: ReviewerStatus[] = []): string[] =>
    titledList(title, own.map(row), MOST.reviewers, screen);
  const finished = `${figure(byState.get("finished")?.length ?? 0)} of ${counted(reviewers.length, "reviewer")}`;
  const next =
    undecided > 0
      ? `Drafts of reminders are in ${folder}/mail, named *.reminder.eml.`
      : `Every line is decided. Next: dimsync review collect ${folder}`;
  return page([
    sentence(`Review ${review.name}: ${countWords(result)}. ${finished} finished.`, screen),
    block(`Late, due on ${review.due}`, byState.get("late")),
    block(review.due ? `Not finished, due on ${review.due}` : "Not finished", byState.get("waiting")),
    block("Finished", byState.get("finished")),
    sentence(closed ? `The review was closed at ${timeWords(closed)}.` : next, screen),
  ]);
}

export function collectText(result: ReviewCollectResult, screen: Screen): string {
  const { folder, review, tasks, tasksFile, revoked, files, notes, left } = result;
  const isIdle = files.length + notes.length + left.length === 0;
  const distinct = Array.from(
    groupBy(tasks, ({ task }) => task),
    ([task, [first]]) => `${task}. ${first?.note}`.trim(),
  );
  const title = `${counted(distinct.length, "task")} to do by hand in the portal${tasksFile ? `, listed in ${tasksFile}` : ""}`;
  const next = revoked > 0 ? `Apply the manifests${tasks.length > 0 ? " and do the tasks" : ""}. Then: ` : "Next: ";
  return page([
    sentence(`Review ${review.name}: ${countWords(result)}.`, screen),
    ...(isIdle ? [["No manifest was changed."]] : accessEditBlocks(result, screen)),
    titledList(title, distinct, MOST.lines, screen),
    tasksFile ? sentence(`${next}dimsync review ${result.undecided > 0 ? "status" : "close"} ${folder}`, screen) : [],
  ]);
}

export function closeText(result: ReviewCloseResult, screen: Screen): string {
  const { folder, review, evidence, closedBefore, confirmed, open, revoked } = result;
  const withNote = (line: ListedLine & { note: string }): string =>
    `${line.who}, ${line.dimension}: ${line.value} (${line.through}). ${line.note}`;
  const notGone = open.filter(({ cause }) => cause === "not-gone");
  const waiting = groupBy(
    open.filter(({ cause }) => cause === "undecided"),
    ({ reviewer }) => reviewer,
  );
  const state = !evidence
    ? "cannot be closed yet"
    : open.length > 0
      ? `is closed with ${counted(open.length, "open line")}`
      : "is closed";
  const gone =
    revoked > 0 ? ` ${figure(confirmed.length)} of ${counted(revoked, "revocation")} confirmed in the portal.` : "";
  const advice = [
    closedBefore ? `The evidence of ${timeWords(closedBefore)} was left as it is.` : "No evidence was written.",
    notGone.some(({ through }) => through === "direct") &&
      `Run dimsync review collect ${folder}, and apply the manifests.`,
    notGone.some(({ through }) => through !== "direct") &&
      "Do in the portal what tasks.csv lists. dimsync review collect writes that file.",
    waiting.size > 0 && "Wait for the missing answers, or collect with --revoke-undecided.",
    "To close with these lines open, add --allow-open.",
  ];
  const replaced = closedBefore ? `, in place of the evidence of ${timeWords(closedBefore)}` : "";
  return page([
    sentence(`The review ${review.name} ${state}: ${countWords(result)}.${gone}`, screen),
    titledList("Revoked, but not gone", notGone.map(withNote), MOST.lines, screen),
    titledList(
      "Undecided",
      Array.from(waiting, ([reviewer, own]) => `${reviewer}: ${counted(own.length, "line")}`),
      MOST.reviewers,
      screen,
    ),
    titledList("Gone, with a note", confirmed.filter(({ note }) => note).map(withNote), MOST.lines, screen),
    sentence(evidence ? `Wrote ${evidence}${replaced}.` : advice.filter(Boolean).join(" "), screen),
  ]);
}

function countWords({ lines, kept, revoked, undecided }: LineCounts): string {
  return `of ${counted(lines, "line")}, ${figure(kept)} kept, ${figure(revoked)} revoked and ${figure(undecided)} undecided`;
}
