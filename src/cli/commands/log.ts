import type { Command } from "commander";
import { jsonPieces } from "../../render/json.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { dimensionOption, examples, formatOption } from "../flags.js";
import { print, printInPieces, screenOf, tell } from "../terminal.js";

interface Flags {
  user?: string;
  group?: string;
  dimension?: string[];
  value?: string;
  since?: string;
  url?: string;
  all?: boolean;
  format: string;
}

const EXAMPLES = examples([
  ["dimsync log --user oliver.brown", "what one person gained and lost, when, and who approved it"],
  ["dimsync log --dimension Country --value France --since 90d", "who gained or lost one value in the last 90 days"],
  ["dimsync log --since 2027-01-01 --format csv > changes.csv", "every change of the year, for a spreadsheet"],
]);

export function addLog(root: Command): void {
  root
    .command("log")
    .description("Tell when access was granted and revoked, and who approved it")
    .addHelpText("before", EXAMPLES)
    .argument(
      "[files...]",
      "further journals, snapshots or folders of them (always read: the branch dimsync-history, .dimsync and this folder)",
    )
    .option("--user <name>", "only this person, including what reached them through a group")
    .option("--group <name>", "only this group, by name or as id:60")
    .addOption(dimensionOption())
    .option("--value <name>", "only this value, by name, by key or as id:1204")
    .option("--since <date>", "only from this day on, or a span back from today such as 90d")
    .option("--url <url>", "the portal, in place of DIMSYNC_URL, if the history has several; no token is needed")
    .option("--all", "print every event")
    .addOption(formatOption(["text", "json", "csv"]))
    .action(run);
}

async function run(files: string[], flags: Flags): Promise<void> {
  const { log } = await import("../../workflows/audit/log.js");
  const { user, group, dimension: dimensions, value, since, url = process.env.DIMSYNC_URL ?? "" } = flags;
  const found = await log({ connection: { url }, files, user, group, dimensions, value, since });
  if (flags.format === "json") return printInPieces(jsonPieces(found));
  const { logCsv, logText } = await import("../../render/history/log-formats.js");
  if (flags.format === "text") return print(logText(found, screenOf(process.stdout), flags.all));
  for (const note of found.missing) tell(`${terminalText(note)}\n`);
  print(logCsv(found));
}
