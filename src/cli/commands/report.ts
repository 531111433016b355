import { extname } from "node:path";
import type { Command } from "commander";
import { failure } from "../../model/diagnostic.js";
import { timeWords } from "../../render/history/snapshot-words.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { dimensionOption, examples, formatOption, pathsArgument, withPortalFlags } from "../flags.js";
import { type SnapshotFlags, snapshotOption, sourceFrom } from "../snapshot-flag.js";
import { printInPieces, tell } from "../terminal.js";

const FORMATS = ["html", "csv", "xlsx"] as const;
type Format = (typeof FORMATS)[number];

interface Flags extends SnapshotFlags {
  format: Format;
  out?: string;
  dimension?: string[];
  since?: string;
  expand?: boolean;
}

const EXAMPLES = examples([
  ["dimsync report --out report.html", "one page of who sees what, to open in a browser"],
  ["dimsync report --since 2027-03-31 --out report.html", "the same, with what changed since that day's snapshot"],
  ["dimsync report --out report.xlsx", "a workbook with a row for each person and value, and the findings"],
  ["dimsync report --expand --out report.csv", "those rows as CSV, also for people who see all values"],
]);

export function addReport(root: Command): void {
  const command = root
    .command("report")
    .description("Write who sees what as a page, a workbook or CSV")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .addOption(formatOption([...FORMATS]))
    .option(
      "--out <file>",
      "where to write it; its extension sets the format (default: stdout, or access-review.html, .csv or .xlsx on a terminal)",
    )
    .option("--since <file|date>", "mark what has changed since this snapshot")
    .option("--expand", "in CSV or a workbook, give those who see all values a row for each value too")
    .addOption(snapshotOption())
    .addOption(dimensionOption());
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags, command: Command): Promise<void> {
  const { checkOutput } = await import("../../files/check-output.js");
  if (flags.out !== undefined) checkOutput(flags.out, paths, [flags.snapshot ?? [], flags.since ?? []].flat());
  const { report } = await import("../../workflows/audit/report.js");
  const { writeAtomically } = await import("../../files/write-atomically.js");
  const { since, expand, dimension: dimensions } = flags;
  const extension = extname(flags.out ?? "").toLowerCase();
  const named = FORMATS.find((each) => extension === `.${each}` || (extension === ".htm" && each === "html"));
  const implied = named ?? (expand ? "csv" : "html");
  const format = command.getOptionValueSource("format") === "default" ? implied : flags.format;
  if (expand && format === "html") {
    const hint = "Leave it out: the page names everyone who sees a value.";
    throw failure("usage", "--expand is for the CSV and the workbook", hint);
  }
  const file = flags.out ?? (process.stdout.isTTY ? `access-review.${format}` : undefined);
  const source = await sourceFrom({ ...flags, format });
  const { content, missing, since: before } = await report({ ...source, paths, dimensions, format, since, expand });
  if (before && format === "csv") tell(`Changes are since the snapshot taken at ${timeWords(before)}.\n`);
  if (missing.length > 0)
    tell(`The report is incomplete:\n${missing.map((gap) => `  ${terminalText(gap)}\n`).join("")}`);

  if (file === undefined) return printInPieces(content instanceof Uint8Array ? [content] : content);
  await writeAtomically(file, content);
  const mismatch = extension && named !== format ? ` Its format is ${format}, which its name does not say.` : "";
  tell(`Wrote ${terminalText(file)}.${mismatch}\n`);
}
