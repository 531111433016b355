import type { Command } from "commander";
import { failure } from "../../model/diagnostic.js";
import { timeWords } from "../../render/history/snapshot-words.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { dimensionOption, examples, formatOption, pathsArgument, withPortalFlags } from "../flags.js";
import { type SnapshotFlags, snapshotOption, sourceFrom } from "../snapshot-flag.js";
import { printInPieces, tell } from "../terminal.js";

interface Flags extends SnapshotFlags {
  format: "html" | "csv";
  out?: string;
  dimension?: string[];
  since?: string;
  expand?: boolean;
}

const EXAMPLES = examples([
  ["dimsync report --out review.html", "one page of who sees what, to open in a browser"],
  ["dimsync report --since 2027-03-31 --out review.html", "the same, with what changed since that day's snapshot"],
  ["dimsync report --expand --out review.csv", "a row for each person and value, for a spreadsheet"],
]);

export function addReport(root: Command): void {
  const command = root
    .command("report")
    .description("Write the access review")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .addOption(formatOption(["html", "csv"]))
    .option("--out <file>", "where to write it (default: stdout, or access-review.html or .csv on a terminal)")
    .option("--since <file|date>", "mark what has changed since this snapshot")
    .option("--expand", "CSV with a row for each value, also for those who see all values")
    .addOption(snapshotOption())
    .addOption(dimensionOption());
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags, command: Command): Promise<void> {
  const { report } = await import("../../workflows/audit/report.js");
  const { writeAtomically } = await import("../../files/write-atomically.js");
  const format = command.getOptionValueSource("format") === "default" ? impliedFormat(flags) : flags.format;
  const { since, expand, dimension: dimensions } = flags;
  if (expand && format !== "csv") {
    throw failure("usage", "--expand is for the CSV", "Leave it out: the page names everyone who sees a value.");
  }
  const review = await report({
    ...(await sourceFrom({ ...flags, format })),
    paths,
    dimensions,
    format,
    since,
    expand,
  });
  if (review.since && format === "csv") tell(`Changes are since the snapshot taken at ${timeWords(review.since)}.\n`);
  if (review.missing.length > 0)
    tell(`The review is incomplete:\n${review.missing.map((gap) => `  ${terminalText(gap)}\n`).join("")}`);

  const file = flags.out ?? (process.stdout.isTTY ? `access-review.${format}` : undefined);
  if (file === undefined) return printInPieces(review.content);
  await writeAtomically(file, review.content);
  tell(`Wrote ${terminalText(file)}.\n`);
}

function impliedFormat({ out = "", expand }: Flags): Flags["format"] {
  return /\.csv$/i.test(out) || (expand && !/\.html?$/i.test(out)) ? "csv" : "html";
}
