/** What the jobs write on pull requests. */
import { ACCESS_FOLDER, LABEL } from "../../model/ci.js";
import type { Diagnostic, Diagnostics } from "../../model/diagnostic.js";
import type { EditNote, TidyResult } from "../../model/edit-result.js";
import type { Plan } from "../../model/plan.js";
import { figure, firstFew } from "../../model/words.js";
import { comment, type Section, section } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { totals } from "../plan/change-words.js";
import { planMarkdown } from "../plan/plan-markdown.js";
import { problemBlock } from "./problem-block.js";

/** The job's own comment starts with this. */
export const COMMENT_MARKER = "<!-- dimsync plan -->";

export const TIDY_TITLE = "Tidy the manifests";

/** In bytes. With the plan's share, it stays under GitHub's 65,536 characters. */
const ROOM = { weakened: 15_000, rest: 45_000 };

/** What `ci plan` found out about a pull request. */
export interface Review {
  /** Each way in which it weakens the rules of the main branch, as raw text. */
  weakened: string[];
  changesOtherFiles: boolean;
  /** It has the label. */
  lifted: boolean;
  warnings: Diagnostic[];
  outcome: { plan: Plan } | { problems: Diagnostics };
}

export function planComment(review: Review, commit: string, runUrl: string): string {
  const { outcome } = review;
  const body =
    "plan" in outcome
      ? planMarkdown(outcome.plan, { room: ROOM.rest }).trimEnd()
      : `### dimsync plan: failed\n\n${problemBlock(outcome.problems, ROOM.rest)}`;
  const footer = `For ${commit}, by [this run](${runUrl}).`;
  return [COMMENT_MARKER, ...weakenedBlocks(review.weakened), ...notesOn(review), body, footer].join("\n\n");
}

/** The line beside the commit status, which holds no text from the portal or the pull request. */
export function checkWords({ outcome }: Review): string {
  if (!("plan" in outcome)) return "There is no plan. The comment says why";
  const { refusals, changes, summary } = outcome.plan;
  if (refusals.length > 0) return `Refused: ${[...new Set(refusals.map(({ code }) => code))].join(", ")}`;
  return changes.length > 0 ? totals(summary) : "No changes";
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

function notesOn({ weakened, changesOtherFiles, lifted, warnings, outcome }: Review): string[] {
  const trips = (code: string): boolean => "plan" in outcome && outcome.plan.refusals.some((one) => one.code === code);
  const notes = [
    weakened.length > 0 &&
      trips("rule-broken") &&
      "The rules of the main branch judge this plan too. **Once this is merged they no longer stop the apply, whatever the plan below says.** Merge the change to the rules first, in a pull request of its own.",
    changesOtherFiles &&
      `**Files outside \`${ACCESS_FOLDER}/\` change too.** The plan ignores them. Once merged, they can reach the token.`,
    lifted && `**The label \`${LABEL}\` lifts the revocation guard.**`,
    trips("mass-revocation") &&
      `If these revocations are meant, add the label \`${LABEL}\`. A job takes no \`--max-revoke\`.`,
    ...warnings.map(({ message, hint = "" }) => `**${markdownText(message, 300)}.** ${markdownText(hint, 300)}`),
  ];
  return notes.filter((note) => note !== false);
}

const WHY_THE_LOCK =
  "The lock records who each name is today. Until it does, a rename or a leaver among the new names stops every merge, so merge this soon.";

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
