/** The one issue in which the jobs report drift and their own failures. */
import type { Diagnostics } from "../../model/diagnostic.js";
import type { Diff } from "../../model/diff.js";
import type { Drift, Finding } from "../../model/drift.js";
import type { Named } from "../../model/named.js";
import { driftMarkdown } from "../drift/drift-markdown.js";
import { diffTable } from "../history/diff-formats.js";
import { diffSections } from "../history/diff-words.js";
import { timeWords } from "../history/snapshot-words.js";
import { comment, type Section, section } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { problemBlock } from "./problem-block.js";

/** The issue starts with this. */
export const ISSUE_MARKER = "<!-- dimsync drift -->";

/** In bytes. Five failures and the report together stay under GitHub's 65,536 characters. */
const ROOM = { failure: 3000, report: 45_000 };

interface StepFailure {
  /** Such as "The apply". */
  step: string;
  problems: Diagnostics;
}

/** What the nightly job has found and done so far. */
export interface Night {
  /** The snapshot that is now on the history branch. `object` is Git's name for it, as `commit:file`. */
  saved: { time: number; object: string } | null;
  /** From the snapshot before it. */
  since: Diff | null;
  drift: Drift | null;
  /** The apply has made the portal match the manifests. */
  applied: boolean;
  failures: StepFailure[];
}

export function nightlyIssue(night: Night, runUrl: string): { title: string; body: string } {
  const { drift, failures } = night;
  const gains = gainSections(night.since);
  const report = drift
    ? driftMarkdown(drift, { lead: outcomeNotes(night), more: [...adoptSections(night), ...gains], room: ROOM.report })
    : comment([], gains, "`dimsync diff` prints every change.", { room: ROOM.report });
  const blocks = [ISSUE_MARKER, ...failures.flatMap(failureBlocks), report.trim(), `From [this run](${runUrl}).`];
  const title = failures.length > 0 ? "The nightly job failed" : "The portal differs from the manifests";
  return { title, body: blocks.filter(Boolean).join("\n\n") };
}

/** A new issue's body, or a comment on the one that is open. `cause` is the part that is the same in every run. */
export function failedApply(
  problems: Diagnostics,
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
  return [`### ${step} failed`, problemBlock(problems, ROOM.failure)];
}

function outcomeNotes({ drift, applied, saved }: Night): string[] {
  const handMade = drift?.findings.some(isHandMade);
  const notes = [
    applied && drift?.findings[0] && "This is how the job found the portal. It has since applied the manifests.",
    handMade &&
      saved !== null &&
      `The nightly apply undoes what was granted by hand. To keep any of it, run \`git fetch origin\`, then its command under **To keep a change** with a \`--reason\`, and open a pull request. If the job has run again on the same day, run \`git show ${saved.object} > night.jsonl\`, and give that file in place of the date.`,
    handMade &&
      saved === null &&
      "No snapshot was saved, so `adopt` cannot bring back what the apply undoes. Add it to a manifest by hand.",
  ];
  return notes.filter((note) => typeof note === "string");
}

function isHandMade({ kind }: Finding): boolean {
  return kind === "undeclared" || kind === "changed";
}

function adoptSections({ drift, saved }: Night): Section[] {
  if (!drift || saved === null) return [];
  const day = new Date(saved.time).toISOString().slice(0, 10);
  const commands = drift.findings.filter(isHandMade).map(({ dimension, holder }) => {
    return `dimsync adopt --snapshot ${day} --dimension ${argument(dimension)} --${holder.kind} ${argument(holder)}`;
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
