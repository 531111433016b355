/** The one issue in which the jobs report drift and their own failures. */

import { INSTALLED, LABEL } from "../../model/ci.js";
import type { Diagnostics, DimsyncError } from "../../model/diagnostic.js";
import type { Diff } from "../../model/diff.js";
import type { Drift, Finding } from "../../model/drift.js";
import type { Named } from "../../model/named.js";
import { dayOf } from "../../model/words.js";
import { driftMarkdown, findingTable } from "../drift/drift-markdown.js";
import { shownFindings } from "../drift/drift-words.js";
import { diffTable } from "../history/diff-formats.js";
import { diffSections } from "../history/diff-words.js";
import { timeWords } from "../history/snapshot-words.js";
import { comment, type Section, section } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { problemBlock } from "./problem-block.js";

/** The issue starts with this. */
export const ISSUE_MARKER = "<!-- dimsync drift -->";

/** In bytes. Five failures, the unknown names and the report together stay under GitHub's 65,536 characters. */
const ROOM = { failure: 3000, report: 42_000 };

interface StepFailure {
  /** Such as "The apply". */
  step: string;
  problems: DimsyncError;
}

/** What the nightly job has found and done so far. */
export interface Night {
  /**
   * The snapshot that is now on the history branch. `object` is Git's name for it, as `commit:file`, and `manifests` is
   * the commit that it was compared with.
   */
  saved: { time: number; object: string; manifests: string } | null;
  /** From the snapshot before it. */
  since: Diff | null;
  drift: Drift | null;
  /** The errors for names that this job skips and the others stop at. */
  unknownNames: Diagnostics | null;
  /** The apply has made the portal match the manifests. */
  applied: boolean;
  failures: StepFailure[];
}

export function nightlyIssue(night: Night, runUrl: string): { title: string; body: string } {
  const { drift, failures, unknownNames } = night;
  const gains = gainSections(night.since);
  const report = drift
    ? driftMarkdown(drift, { lead: outcomeNotes(night), room: ROOM.report }, [...adoptSections(night), ...gains])
    : comment([], gains, "`dimsync diff` prints every change.", { room: ROOM.report });
  const blocks = [
    ISSUE_MARKER,
    ...failures.flatMap(failureBlocks),
    ...blockerBlocks(unknownNames),
    report.trim(),
    `From [this run](${runUrl}).`,
  ];
  const found = unknownNames ? "An unknown name stops every merge" : "The portal differs from the manifests";
  return { title: failures.length > 0 ? "The nightly job failed" : found, body: blocks.filter(Boolean).join("\n\n") };
}

/** The next night rewrites the issue, so a comment keeps the way back. Null where there is nothing to keep. */
export function keepingComment(night: Night, runUrl: string): string | null {
  const findings = undeclared(night);
  if (findings.length === 0) return null;
  const head = [`### Undeclared access in [this run](${runUrl})`, ...keepingNotes(night)];
  const sections = [findingTable("What the portal had", findings), ...adoptSections(night)];
  return comment(head, sections, "The run's log has every finding.", { room: ROOM.report });
}

/** The guard's own hint names a flag, which no workflow takes. */
export function guardAdvice({ diagnostics }: Diagnostics): string[] {
  if (!diagnostics.some(({ code }) => code === "mass-revocation")) return [];
  return [
    `A job takes no --max-revoke. If these revocations are meant, put the label ${LABEL} on the pull request that was merged last. Then run Apply by hand, or on GitLab a new pipeline on the main branch.`,
  ];
}

/** A new issue's body, or a comment on the one that is open. `cause` is the part that is the same in every run. */
export function failedApply(
  problems: DimsyncError,
  commit: string,
  runUrl: string,
): Record<"title" | "body" | "cause", string> {
  const cause = failureBlocks({ step: `The apply of ${commit}`, problems }).join("\n\n");
  return { title: "The apply failed", body: [ISSUE_MARKER, cause, `From [this run](${runUrl}).`].join("\n\n"), cause };
}

export function closingComment(runUrl: string): string {
  return `[This run](${runUrl}) found no drift, and nothing failed.`;
}

function failureBlocks({ step, problems }: StepFailure): string[] {
  return [`### ${step} failed`, problemBlock(problems, ROOM.failure), ...guardAdvice(problems)];
}

function blockerBlocks(unknownNames: Diagnostics | null): string[] {
  if (!unknownNames) return [];
  const why =
    "The nightly job skips these names. **No pull request is planned and no merge is applied until they are corrected or deleted.**";
  return ["### Names that the portal does not have", why, problemBlock(unknownNames, ROOM.failure)];
}

function outcomeNotes(night: Night): string[] {
  const { drift, applied } = night;
  const notes = [
    applied &&
      drift?.findings[0] &&
      'This is how the job found the portal. It has since applied the manifests, so what is said below of "the next apply" has happened.',
    drift?.findings.some(({ kind }) => kind === "missing") &&
      "The apply grants what is declared and missing, even if someone took it away by hand. To end such access, take it out of the manifest.",
  ];
  return [...notes.filter((note) => typeof note === "string"), ...keepingNotes(night)];
}

/** What the apply undoes and `adopt` can write down. */
function undeclared({ drift }: Night): Finding[] {
  return drift ? shownFindings(drift).filter(({ kind }) => kind === "undeclared" || kind === "changed") : [];
}

function keepingNotes(night: Night): string[] {
  const { saved } = night;
  if (undeclared(night).length === 0) return [];
  const why =
    "The apply undoes access that no manifest declares. Someone granted it by hand, or a merge that revoked it was never applied: find out which before you keep it.";
  if (saved === null)
    return [`${why} No snapshot was saved, so \`adopt\` cannot bring it back. Add it to a manifest by hand.`];
  return [
    `${why} To keep any, start from the manifests of that night, so that nothing merged since is undone:`,
    [
      "```sh",
      "git fetch origin",
      `git switch --create keep-access ${saved.manifests}`,
      "npm ci --ignore-scripts",
      "```",
    ].join("\n"),
    `Then run its command under **To keep a change** with a \`--reason\`, and open a pull request. Access that breaks a rule needs a waiver first. If the job has run again on the same day, run \`git show ${saved.object} > night.jsonl\`, and give that file in place of the date.`,
  ];
}

function adoptSections(night: Night): Section[] {
  if (night.saved === null) return [];
  const day = dayOf(night.saved.time);
  const commands = undeclared(night).map(({ dimension, holder }) => {
    return `${INSTALLED} adopt --snapshot ${day} --dimension ${argument(dimension)} --${holder.kind} ${argument(holder)}`;
  });
  return [section("To keep a change", [...new Set(commands)], (command) => `- \`${command}\``)];
}

/** Someone will paste this into a shell. A name that any shell, or Markdown, might act on gives way to its id. */
function argument({ id, name }: Named): string {
  if (!name || !/^[\p{L}\p{N}](?:[\p{L}\p{N}._@-]| (?! |$)){0,80}$/u.test(name)) return `id:${id}`;
  return name.includes(" ") ? `"${name}"` : name;
}

function gainSections(since: Diff | null): Section[] {
  if (!since) return [];
  const entries = diffSections(since).flatMap((one) => (one.effect === "gain" ? one.entries : []));
  const title = `Who gained access since ${timeWords(since.before)}`;
  const unknown = section("What cannot be told of the gains", since.missing, (text) => `- ${markdownText(text, 500)}`);
  return [diffTable({ title, effect: "gain", entries }), { ...unknown, uncounted: true }];
}
