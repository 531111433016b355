import type { Command } from "commander";
import { terminalText } from "../../render/terminal-text.js";
import { dimensionOption, examples, formatOption, type PortalFlags, pathsArgument, withPortalFlags } from "../flags.js";
import { printInPieces, tell } from "../terminal.js";

interface Flags extends PortalFlags {
  format: "html" | "csv";
  out?: string;
  dimension?: string[];
}

const EXAMPLES = examples([
  ["dimsync report --out review.html", "one page of who sees what, to open in a browser"],
  ["dimsync report --format csv --out review.csv", "a row for each person and value, for a spreadsheet"],
]);

export function addReport(root: Command): void {
  const command = root
    .command("report")
    .description("Write the access review")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .addOption(formatOption(["html", "csv"]))
    .option("--out <file>", "where to write it (default: stdout, or access-review.html or .csv on a terminal)")
    .addOption(dimensionOption());
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags, command: Command): Promise<void> {
  const { report } = await import("../../workflows/report.js");
  const { writeAtomically } = await import("../../workflows/write-atomically.js");
  const { compareOptions } = await import("../connect.js");
  const implied = command.getOptionValueSource("format") === "default" && /\.csv$/i.test(flags.out ?? "");
  const format = implied ? "csv" : flags.format;
  const { content, missing } = await report({ ...(await compareOptions(paths, flags)), format });
  if (missing.length > 0)
    tell(`The review is incomplete:\n${missing.map((gap) => `  ${terminalText(gap)}\n`).join("")}`);

  const file = flags.out ?? (process.stdout.isTTY ? `access-review.${format}` : undefined);
  if (file === undefined) return printInPieces(content);
  await writeAtomically(file, content);
  tell(`Wrote ${terminalText(file)}.\n`);
}
