/** What the jobs write on pull requests. */
import type { Deployment } from "../../model/ci.js";
import type { Diagnostic, Diagnostics } from "../../model/diagnostic.js";
import type { EditNote, TidyResult } from "../../model/edit-result.js";
import type { Change, Plan } from "../../model/plan.js";
import { type Approval, isApprovedByAnother } from "../../model/request-form.js";
import { isHeldBack } from "../../model/withheld.js";
import { figure, firstFew } from "../../model/words.js";
import { comment, type Section, section } from "../markdown/comment.js";
import { holderTable, MOST_IN_CELL } from "../markdown/comment-parts.js";
import { markdownText } from "../markdown/markdown-text.js";
import { changeParts, shownChanges, totals } from "../plan/change-words.js";
import { planMarkdown } from "../plan/plan-markdown.js";
import { violationSection } from "../rules/violation-sections.js";
import { problemBlock } from "./problem-block.js";
import { withheldTable } from "./withheld-table.js";

export const TIDY_TITLE = "Tidy the manifests";

/** In bytes. Together they stay under GitHub's 65,536 characters. */
const ROOM = { weakened: 10_000, plan: 32_000, withheld: 8000, problems: 3000, main: 7000 };

/** What `ci plan` found out about a pull request. */
export interface PullRequestCheck {
  deployment: Deployment;
  /** Each way in which it weakens the rules of the main branch, as raw text. */
  weakened: string[];
  changesOtherFiles: boolean;
  /** It has the label. */
  lifted: boolean;
  warnings: Diagnostic[];
  /** Null unless it comes from a form. */
  approval: Approval | null;
  /** `own` has only what the pull request adds to `main`, and its refusals are the problems that it adds. */
  outcome: { own: Plan; main: Plan } | { problems: Diagnostics };
}

export function planComment(check: PullRequestCheck, commit: string, runUrl: string): string {
  const { outcome, deployment } = check;
  const body =
    "problems" in outcome
      ? [`### dimsync plan: failed`, problemBlock(outcome.problems, ROOM.plan)]
      : [...ownBlocks(outcome.own), ...mainBlocks(outcome.main)];
  const footer = `For ${commit}, by [this run](${runUrl}).`;
  const head = deployment.suffix ? [`## For ${markdownText(deployment.paths.join(", "), 200)}`] : [];
  return [
    deployment.commentMarker,
    ...head,
    ...weakenedBlocks(check.weakened),
    ...notesOn(check),
    ...body,
    footer,
  ].join("\n\n");
}

/** The line beside the commit status, which holds no text from the portal or the pull request. */
export function checkWords({ outcome, approval }: PullRequestCheck): string {
  if ("problems" in outcome) return "There is no plan. The comment says why";
  const { refusals, changes, summary } = outcome.own;
  if (refusals.length > 0) return `Refused: ${[...new Set(refusals.map(({ code }) => code))].join(", ")}`;
  if (approval && !isApprovedByAnother(approval)) return "Needs an approval from someone other than the requester";
  return changes.length > 0 ? totals(summary) : "No changes";
}

function ownBlocks(own: Plan): string[] {
  const { withheld = [], refusals } = own;
  const held = withheld.filter(isHeldBack);
  const table = withheldTable("What an apply would withhold", held);
  const broken = refusals.filter(({ code }) => code === "rule-broken");
  return [
    planMarkdown({ ...own, withheld: [] }, { room: ROOM.plan }),
    broken.length > 0 ? problemBlock({ diagnostics: broken, omitted: 0 }, ROOM.problems) : "",
    comment([], [table], "`dimsync plan --keep-going` prints it all.", { room: ROOM.withheld }).trim(),
  ].flatMap((block) => block.trimEnd() || []);
}

function mainBlocks({ changes, problems = [], withheld = [], violations = [] }: Plan): string[] {
  const held = withheld.filter(isHeldBack);
  if (changes.length + problems.length + held.length + violations.length === 0) return [];
  const head = [
    "### Already on main",
    "None of this comes from the pull request, and none of it blocks the merge.",
    ...(problems.length > 0 ? [problemBlock({ diagnostics: problems, omitted: 0 }, ROOM.problems)] : []),
  ];
  const sections = [
    changeTable("Existing drift, which the next apply corrects too", shownChanges(changes)),
    withheldTable("Withheld", held),
    violationSection("Violations", violations),
  ];
  const folded = sections.map((one) => ({ ...one, bulk: true }));
  return [comment(head, folded, "`dimsync drift` prints it all.", { room: ROOM.problems + ROOM.main }).trimEnd()];
}

function changeTable(title: string, changes: readonly Change[]): Section {
  return holderTable(
    title,
    "The apply will",
    changes,
    (one) => `${one.action}: ${changeParts(one, MOST_IN_CELL).join("; ")}`,
  );
}

function approvalNote(approval: Approval): string {
  if (!approval.requestedBy)
    return "**The form behind this request was deleted, so nobody can tell who asked.** Fill in a new one.";
  const who = markdownText(approval.requestedBy);
  if (isApprovedByAnother(approval)) return `Requested by ${who}, and approved by someone else.`;
  const own =
    approval.approvedBy.length > 0 ? " Nobody can approve their own request, so that approval does not count." : "";
  return `**Requested by ${who}. Someone else has to approve it.**${own}`;
}

function weakenedBlocks(weakened: readonly string[]): string[] {
  if (weakened.length === 0) return [];
  let left = ROOM.weakened;
  const lines = weakened
    .map((sentence) => `- ${markdownText(sentence, 500)}`)
    .filter((line) => {
      left -= Buffer.byteLength(line) + 1;
      return left >= 0;
    });
  const rest = weakened.length - lines.length;
  return [
    "### This pull request weakens the rules",
    lines.join("\n") + (rest > 0 ? `\n- And ${figure(rest)} more` : ""),
  ];
}

function notesOn(check: PullRequestCheck): string[] {
  const { weakened, changesOtherFiles, lifted, warnings, approval, outcome } = check;
  const { label, folders } = check.deployment;
  const trips = (code: string): boolean => "own" in outcome && outcome.own.refusals.some((one) => one.code === code);
  const notes = [
    approval !== null && approvalNote(approval),
    weakened.length > 0 &&
      trips("rule-broken") &&
      "The rules of the main branch judge this plan too. If it is merged as it is, the grants that break them wait for a later merge. Merge the change to the rules first, in a pull request of its own.",
    changesOtherFiles &&
      `**Files outside \`${folders.join("/`, `")}/\` change too.** The plan ignores them. Once merged, they can reach the token.`,
    lifted && `**The label \`${label}\` lifts the revocation guard.**`,
    trips("mass-revocation") &&
      `If these revocations are meant, add the label \`${label}\`. A job takes no \`--max-revoke\`.`,
    ...warnings.map(({ message, hint = "" }) => `**${markdownText(message, 300)}.** ${markdownText(hint, 300)}`),
  ];
  return notes.filter((note) => note !== false);
}

const WHY_THE_LOCK =
  "The lock records who each name is today. Until this is merged, a run away from these jobs cannot tell a renamed user from a newcomer.";

/** The description of the nightly job's pull request. */
export function tidyDescription({ files, edits, left }: TidyResult, runUrl: string): string {
  const head = [
    `\`dimsync tidy\` brought ${firstFew(files, 5, ({ file }) => markdownText(file, 200))} up to date with the portal, in [this run](${runUrl}).`,
    ...(files.some(({ kind }) => kind === "lock") ? [WHY_THE_LOCK] : []),
    "The nightly job rewrites this branch, until someone else adds a commit to it.",
  ];
  const sections = [noteSection("Changed", edits), noteSection("Left to a person", left)];
  return comment(head, sections, "`dimsync tidy --check` prints it all.");
}

function noteSection(title: string, notes: readonly EditNote[]): Section {
  return section(title, notes, ({ file, line, message }) => {
    return `- ${markdownText(`${file}, line ${line}: ${message}`, 600)}`;
  });
}
