import type { Command } from "commander";
import { jsonPieces } from "../../render/json.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { allOption, dimensionOption, examples, formatOption, pathsArgument, withPortalFlags } from "../flags.js";
import { type SnapshotFlags, snapshotOption, sourceFrom } from "../snapshot-flag.js";
import { print, printInPieces, screenOf, tell } from "../terminal.js";

interface Flags extends SnapshotFlags {
  user?: string;
  group?: string;
  dimension?: string[];
  value?: string;
  all?: boolean;
  format: string;
}

const EXAMPLES = examples([
  ["dimsync explain --user oliver.brown", "all that one person sees, and why"],
  ['dimsync explain --group "Regional Managers"', "what a group gives its members"],
  ["dimsync explain --dimension Region", "everyone who sees any of a dimension"],
  ["dimsync explain --dimension Country --value France", "everyone who sees one value"],
  ["dimsync explain --dimension Store --format csv > stores.csv", "every person, value and route, for a spreadsheet"],
]);

export function addExplain(root: Command): void {
  const command = root
    .command("explain")
    .description("Tell who has access, and why")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .option("--user <name>", "the person, by username, by email or as id:168")
    .option("--group <name>", "the group, by name or as id:60")
    .addOption(dimensionOption())
    .option("--value <name>", "a value of the dimension, by name, by key or as id:1204")
    .addOption(snapshotOption())
    .addOption(allOption())
    .addOption(formatOption(["text", "json", "csv"]));
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { explain } = await import("../../workflows/audit/explain.js");
  const { explainText } = await import("../../render/people/explain-text.js");
  const { user, group, value, dimension: dimensions } = flags;
  const answer = await explain({ ...(await sourceFrom(flags)), paths, dimensions, user, group, value });
  if (flags.format === "json") return printInPieces(jsonPieces(answer));
  if (flags.format === "text") return print(explainText(answer, screenOf(process.stdout, flags)));
  const { explainCsv } = await import("../../render/people/explain-csv.js");
  for (const note of answer.missing) tell(`${terminalText(note)}\n`);
  await printInPieces(explainCsv(answer));
}
