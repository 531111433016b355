import type { Command } from "commander";
import type { ReviewResult } from "../../model/review.js";
import { json } from "../../render/json.js";
import type { Screen } from "../../render/terminal/screen.js";
import { EXIT } from "../exit-codes.js";
import {
  allOption,
  dimensionOption,
  examples,
  formatOption,
  type PortalFlags,
  pathsArgument,
  withPortalFlags,
} from "../flags.js";
import { stopSignal } from "../stop-signal.js";
import { tellWarnings } from "../tell-problems.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends PortalFlags {
  format: "text" | "json" | "xlsx" | "csv";
  all?: boolean;
  reviewers?: string;
  fallback?: string;
  due?: string;
  since?: string;
  dimension?: string[];
  dryRun?: boolean;
  revokeUndecided?: boolean;
  allowOpen?: boolean;
}

type Example = [command: string, does: string];

const EXAMPLES = {
  start: [
    [
      'dimsync review start reviews/q1 --reviewers reviewers.xlsx --due "2 weeks"',
      "write a sheet and a mail draft for each reviewer",
    ],
    [
      "dimsync review start reviews/q2 --fallback ana@example.com --since reviews/q1",
      "one reviewer for all, with what is new since the last review",
    ],
  ],
  status: [["dimsync review status reviews/q1", "see who has answered, and draft reminders"]],
  collect: [
    ["dimsync review collect reviews/q1", "take what was revoked out of the manifests"],
    [
      "dimsync review collect reviews/q1 --revoke-undecided --dry-run",
      "see what revoking the undecided lines would change",
    ],
  ],
  close: [["dimsync review close reviews/q1", "check in the portal that it is gone, and write the evidence"]],
} satisfies Record<string, [Example, ...Example[]]>;

const REVIEWERS = `
The reviewers' table has the column Reviewer, an email address, and in each row
one of User, Group, or Dimension with an optional Value:

  Reviewer,User,Group,Dimension,Value
  ana@example.com,,,Country,France
  cfo@example.com,,Finance,,

A line goes to the first that fits: its person, its group, its value or the
nearest value above, its dimension, --fallback. Nobody gets their own line.`;

export function addReview(root: Command): void {
  const review = root
    .command("review")
    .description("Run an access review, from reviewers' sheets to evidence")
    .addHelpText("before", examples(Object.values(EXAMPLES).map(([first]) => first)));
  const step = (name: keyof typeof EXAMPLES, description: string): Command =>
    review
      .command(name)
      .description(description)
      .addHelpText("before", examples(EXAMPLES[name]))
      .argument("<folder>", "the review's folder");
  const withOutput = (command: Command, format = formatOption(["text", "json"])): Command =>
    command.addOption(format).addOption(allOption());

  const sheetFormat = formatOption(["xlsx", "csv", "json"]);
  sheetFormat.description = "of the sheets; json writes xlsx, and prints the result as JSON";
  const start = step("start", "Freeze a snapshot, and write a sheet for each reviewer")
    .addArgument(pathsArgument())
    .option("--reviewers <file>", "a table of who reviews what, as xlsx or CSV")
    .option("--fallback <email>", "who reviews the lines that no row of the table fits")
    .option("--due <date>", 'the last day to answer, or a span such as "2 weeks"')
    .option("--since <file|date>", "mark what is new since this snapshot, or this review's folder")
    .addOption(dimensionOption())
    .addHelpText("after", REVIEWERS);
  withPortalFlags(withOutput(start, sheetFormat)).action(runStart);

  withOutput(step("status", "Show who has answered. Exit 2 while a line is undecided")).action(runStatus);

  const collect = step("collect", "Turn the decisions into edits of the manifests, and into tasks")
    .addArgument(pathsArgument())
    .option("--dry-run", "only show the patch and the tasks")
    .option("--revoke-undecided", "also revoke every line that has no decision");
  withPortalFlags(withOutput(collect)).action(runCollect);

  const close = step("close", "Check the portal, and write the evidence. Exit 2 while a line is open")
    .addArgument(pathsArgument())
    .option("--allow-open", "close anyway, and list the open lines in the evidence");
  withPortalFlags(withOutput(close)).action(runClose);
}

async function runStart(folder: string, paths: string[], flags: Flags): Promise<void> {
  const { reviewStart } = await import("../../workflows/review/start.js");
  const { reviewers, fallback, due, since, dimension: dimensions } = flags;
  const format = flags.format === "csv" ? "csv" : "xlsx";
  const result = await reviewStart({
    ...(await portalOptions(flags)),
    folder,
    paths,
    reviewers,
    fallback,
    due,
    since,
    dimensions,
    format,
  });
  show(result, flags, (await texts()).startText);
}

async function runStatus(folder: string, flags: Flags): Promise<void> {
  const { reviewStatus } = await import("../../workflows/review/status.js");
  const result = await reviewStatus({ folder });
  show(result, flags, (await texts()).statusText);
  process.exitCode = result.undecided > 0 ? EXIT.differences : EXIT.done;
}

async function runCollect(folder: string, paths: string[], flags: Flags): Promise<void> {
  const { reviewCollect } = await import("../../workflows/review/collect.js");
  const { dryRun, revokeUndecided } = flags;
  const result = await reviewCollect({ ...(await portalOptions(flags)), folder, paths, dryRun, revokeUndecided });
  show(result, flags, (await texts()).collectText);
}

async function runClose(folder: string, paths: string[], flags: Flags): Promise<void> {
  const { reviewClose } = await import("../../workflows/review/close.js");
  const result = await reviewClose({ ...(await portalOptions(flags)), folder, paths, allowOpen: flags.allowOpen });
  show(result, flags, (await texts()).closeText);
  process.exitCode = result.evidence ? EXIT.done : EXIT.differences;
}

async function portalOptions(flags: Flags) {
  const { connectionFrom } = await import("../connect.js");
  return { connection: await connectionFrom(flags), signal: stopSignal() };
}

function texts() {
  return import("../../render/reviews/review-text.js");
}

function show<Result extends ReviewResult>(
  result: Result,
  flags: Flags,
  text: (result: Result, screen: Screen) => string,
): void {
  tellWarnings(result);
  print(flags.format === "json" ? json(result) : text(result, screenOf(process.stdout, flags)));
}
