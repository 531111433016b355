/** The one issue in which the jobs report drift and their own failures. */

import { createHash } from "node:crypto";
import { type Deployment, INSTALLED } from "../../model/ci.js";
import type { Diagnostics } from "../../model/diagnostic.js";
import type { Diff } from "../../model/diff.js";
import type { Finding } from "../../model/drift.js";
import { holderKey } from "../../model/holder.js";
import type { Named } from "../../model/named.js";
import { errorsOf, heldBackIn, type RunReport } from "../../model/run-report.js";
import type { Withheld } from "../../model/withheld.js";
import { dayOf } from "../../model/words.js";
import { driftMarkdown, findingTable } from "../drift/drift-markdown.js";
import { shownFindings } from "../drift/drift-words.js";
import { diffTable, movesTable } from "../history/diff-formats.js";
import { diffSections } from "../history/diff-words.js";
import { timeWords } from "../history/snapshot-words.js";
import { comment, type Section, section } from "../markdown/comment.js";
import { markdownText } from "../markdown/markdown-text.js";
import { problemBlock } from "./problem-block.js";
import { withheldTable } from "./withheld-table.js";

/** In bytes. With every step's failure, they stay under GitHub's 65,536 characters. */
const ROOM = { failure: 3000, withheld: 16_000, report: 28_000 };

export interface IssueText {
  title: string;
  body: string;
  /** A hidden part of the body, which is the same in every run that has the same to say. */
  fingerprint: string;
}

export function isWorthAnIssue(report: RunReport): boolean {
  const { failures, leftOut, notes, drift, since } = report;
  const count =
    failures.length + leftOut.length + notes.length + heldBackIn(report).length + (since?.moves.length ?? 0);
  const needsLook = drift?.warnings.some(({ code }) => code === "waiting-holder" || code === "left-behind");
  return count > 0 || drift?.drifted === true || needsLook === true;
}

export function nightlyIssue(report: RunReport): IssueText {
  const { drift, since } = report;
  const history = sinceSections(since);
  // What is held back has a table of its own, and a name that holds nothing back is among the warnings.
  const additions = { lead: outcomeNotes(report), room: ROOM.report, withheldApart: true };
  const found = drift
    ? driftMarkdown(drift, additions, [...adoptSections(report), ...history])
    : comment([], history, "`dimsync diff` prints every change.", { room: ROOM.report });
  const title = errorsOf(report).length > 0 ? "The nightly job failed" : nightlyTitle(report);
  return issueText(report, title, [...problemBlocks(report, ""), ...report.notes, found.trim()], problemsKey(report));
}

function nightlyTitle(report: RunReport): string {
  if (report.leftOut.length > 0) return "The manifests have names that the portal does not";
  if (heldBackIn(report).length > 0) return "Some changes are withheld";
  if (report.drift?.drifted) return "The portal differs from the manifests";
  return report.since?.moves[0] ? "Values have moved in the hierarchy" : "The manifests need attention";
}

/** For a merge: a new issue's body, or a comment on the one that is open. */
export function applyProblems(report: RunReport): IssueText {
  const title = errorsOf(report).length > 0 ? "The apply failed" : "Some changes are withheld";
  return issueText(report, title, problemBlocks(report, ` of ${report.commit}`), problemsKey(report));
}

/** For a merge, whose report has only the findings that come from the portal. */
export function handChanges(report: RunReport): IssueText {
  const findings = report.drift?.findings ?? [];
  const head = [`### Changes made by hand, which the apply of ${report.commit} undoes`, ...keepingNotes(report)];
  const sections = [
    findingTable("What the portal had", findings),
    ...adoptSections(report),
    ...sinceSections(report.since),
  ];
  const text = comment(head, sections, "The run's log has every finding.", { room: ROOM.report });
  const key = findings.map(({ dimension, holder, live }) => [dimension.id, holder, live]);
  return issueText(report, "The portal was changed by hand", [text.trim()], [report.commit, key]);
}

/** Null where the run has undone nothing that `adopt` could keep. */
export function keepingComment(report: RunReport): string | null {
  const held = new Set(heldBackIn(report).flatMap((one) => (one.what === "revocation" ? holderOn(one) : [])));
  // What the apply has left in place is in the next report too.
  const isUndone = (finding: Finding): boolean => !held.has(holderOn(finding));
  const undone = {
    ...report,
    drift: report.drift && { ...report.drift, findings: report.drift.findings.filter(isUndone) },
  };
  const findings = undeclared(undone);
  if (findings.length === 0 || report.failures.some(({ problems }) => problems.refused)) return null;
  const head = [`### Undeclared access in [this run](${report.runUrl})`, ...keepingNotes(undone)];
  const sections = [findingTable("What the portal had", findings), ...adoptSections(undone)];
  return comment(head, sections, "The run's log has every finding.", { room: ROOM.report });
}

/** The guard's own hint names a flag, which no workflow takes. */
export function guardAdvice({ diagnostics }: Diagnostics, { label }: Deployment): string[] {
  if (!diagnostics.some(({ code }) => code === "mass-revocation")) return [];
  return [
    `A job takes no --max-revoke. If these revocations are meant, put the label ${label} on the pull request that was merged last. Then run Apply by hand, or on GitLab a new pipeline on the main branch.`,
  ];
}

export function closingComment(runUrl: string): string {
  return `[This run](${runUrl}) found no drift, and nothing failed.`;
}

function issueText({ deployment, runUrl }: RunReport, title: string, blocks: string[], key: unknown): IssueText {
  const fingerprint = `<!-- ${createHash("sha256").update(JSON.stringify(key)).digest("hex").slice(0, 16)} -->`;
  const body = [deployment.issueMarker, ...blocks, `From [this run](${runUrl}).`, fingerprint]
    .filter(Boolean)
    .join("\n\n");
  return { title: title + deployment.suffix, body, fingerprint };
}

/** A failure is news again for each commit. What is only withheld is not. */
function problemsKey(report: RunReport): unknown {
  const errors = errorsOf(report);
  const messages = [...errors, ...report.leftOut].map(({ message }) => message);
  return [
    errors.length > 0 && report.commit,
    messages,
    heldBackIn(report).map((one) => [holderOn(one), one.cause, one.access]),
  ];
}

function holderOn({ dimension, holder }: Pick<Withheld, "dimension" | "holder">): string {
  return `${dimension.id} ${holder && holderKey(holder)}`;
}

function problemBlocks(report: RunReport, ofCommit: string): string[] {
  const { failures, leftOut, deployment } = report;
  const blocks = (heading: string, problems: Diagnostics): string[] => {
    return [`### ${heading}`, problemBlock(problems, ROOM.failure), ...guardAdvice(problems, deployment)];
  };
  const held = heldBackIn(report);
  const table = withheldTable("Withheld", held, report.time);
  return [
    ...failures.flatMap(({ step, problems }) => blocks(`${step}${ofCommit} failed`, problems)),
    ...(leftOut.length > 0
      ? blocks(`The apply${ofCommit} left out what depends on these problems`, { diagnostics: leftOut, omitted: 0 })
      : []),
    comment([], [table], "`plan.json` among the run's artifacts has them all.", { room: ROOM.withheld }).trim(),
    ...(held.some(({ cause }) => cause === "removed-in-portal") ? [RESTORE_ADVICE] : []),
  ];
}

const RESTORE_ADVICE =
  'To give back all that was removed in the portal, run Apply by hand, or on GitLab a new pipeline on the main branch, and choose "restore".';

function outcomeNotes(report: RunReport): string[] {
  const { drift, applied } = report;
  const regrants = !heldBackIn(report).some(({ cause }) => cause === "removed-in-portal");
  const notes = [
    applied &&
      drift?.findings[0] &&
      'This is how the job found the portal. It has since applied the manifests, apart from anything withheld, so what is said below of "the next apply" has happened.',
    regrants &&
      drift?.findings.some(({ kind, changedIn }) => kind === "missing" && changedIn !== "manifests") &&
      "The apply grants what is declared and missing, even if someone took it away by hand. To end such access, take it out of the manifest.",
  ];
  return [...notes.filter((note) => typeof note === "string"), ...keepingNotes(report)];
}

/** What the apply undoes and `adopt` can write down. */
function undeclared({ drift }: RunReport): Finding[] {
  const findings = drift ? shownFindings(drift) : [];
  // What a merge took out of the manifests is meant to go.
  return findings.filter(
    ({ kind, changedIn }) => (kind === "undeclared" || kind === "changed") && changedIn !== "manifests",
  );
}

function keepingNotes(report: RunReport): string[] {
  const { saved } = report;
  const findings = undeclared(report);
  if (findings.length === 0) return [];
  const why = findings.some(({ changedIn }) => changedIn === "unknown")
    ? "The apply undoes access that no manifest declares. Someone granted it by hand, or a merge that revoked it was never applied: find out which before you keep it."
    : "The apply undoes access that someone has granted by hand since the last apply.";
  if (saved === null)
    return [`${why} No snapshot was saved, so \`adopt\` cannot bring it back. Add it to a manifest by hand.`];
  return [
    `${why} To keep any, start from the manifests of that run, so that nothing merged since is undone:`,
    [
      "```sh",
      "git fetch origin",
      `git switch --create keep-access ${report.commit}`,
      "npm ci --ignore-scripts",
      "```",
    ].join("\n"),
    `Then run its command under **To keep a change** with a \`--reason\`, and open a pull request. Access that breaks a rule needs a waiver first. If the job has run again on the same day, run \`git show ${saved.object} > night.jsonl\`, and give that file in place of the date.`,
  ];
}

function adoptSections(report: RunReport): Section[] {
  if (report.saved === null) return [];
  const day = dayOf(report.saved.time);
  const { suffix, paths } = report.deployment;
  const adopt = suffix ? `adopt ${paths.map((path) => `"${path}"`).join(" ")}` : "adopt";
  const commands = undeclared(report).map(({ dimension, holder }) => {
    return `${INSTALLED} ${adopt} --snapshot ${day} --dimension ${argument(dimension)} --${holder.kind} ${argument(holder)}`;
  });
  return [section("To keep a change", [...new Set(commands)], (command) => `- \`${command}\``)];
}

/** Someone will paste this into a shell. A name that any shell, or Markdown, might act on gives way to its id. */
function argument({ id, name }: Named): string {
  if (!name || !/^[\p{L}\p{N}](?:[\p{L}\p{N}._@-]| (?! |$)){0,80}$/u.test(name)) return `id:${id}`;
  return name.includes(" ") ? `"${name}"` : name;
}

function sinceSections(since: Diff | null): Section[] {
  if (!since) return [];
  const entries = diffSections(since).flatMap((one) => (one.effect === "gain" ? one.entries : []));
  const title = `Who gained access since ${timeWords(since.before)}`;
  const unknown = section("What cannot be told of the gains", since.missing, (text) => `- ${markdownText(text, 500)}`);
  return [...movesTable(since), diffTable({ title, effect: "gain", entries }), { ...unknown, uncounted: true }];
}
