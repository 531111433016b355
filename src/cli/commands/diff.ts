import type { Command } from "commander";
import type { Diff } from "../../model/diff.js";
import { jsonPieces } from "../../render/json.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { EXIT } from "../exit-codes.js";
import { examples, formatOption, type PortalFlags, withPortalFlags } from "../flags.js";
import { tellWarnings } from "../tell-problems.js";
import { print, printInPieces, screenOf, tell } from "../terminal.js";

interface Flags extends PortalFlags {
  format: string;
  all?: boolean;
  detailedExitcode?: boolean;
}

const EXAMPLES = examples([
  ["dimsync diff march.jsonl", "what changed since that snapshot"],
  ["dimsync diff march.jsonl june.jsonl --format csv", "between two, with no network, for a spreadsheet"],
  ["dimsync diff 2027-03-31 2027-06-30", "between two days on the branch dimsync-history"],
]);

export function addDiff(root: Command): void {
  const command = root
    .command("diff")
    .description("Tell who gained and lost what, and why")
    .addHelpText("before", EXAMPLES)
    .argument("<old>", "a snapshot's file, or a date")
    .argument("[new]", "a later one (default: the portal as it is now)")
    .addOption(formatOption(["text", "json", "markdown", "csv"]))
    .option("--all", "print every change, person and value")
    .option("--detailed-exitcode", "exit 2 if anyone's access changed");
  withPortalFlags(command).action(run);
}

async function run(before: string, after: string | undefined, flags: Flags): Promise<void> {
  const { diff } = await import("../../workflows/audit/diff.js");
  const connection =
    after === undefined
      ? await (await import("../connect.js")).connectionFrom(flags)
      : { url: flags.url ?? process.env.DIMSYNC_URL ?? "" };
  const found = await diff({ before, after, connection });
  const message = after === undefined ? null : doubtAboutOrder(found);
  if (message) tellWarnings({ warnings: [{ severity: "warning", code: "usage", message }], omittedWarnings: 0 });
  await printDiff(found, flags);
  process.exitCode = flags.detailedExitcode && found.changed ? EXIT.differences : EXIT.done;
}

function doubtAboutOrder({ before, after }: Diff): string | null {
  if (before === after) return "Both are the same snapshot, so no change can show. For a date, run git fetch first";
  return before > after ? "The first snapshot is the later one, so gains and losses are the other way round" : null;
}

async function printDiff(found: Diff, { format, all }: Flags): Promise<void> {
  if (format === "json") return printInPieces(jsonPieces(found));
  const { diffCsv, diffMarkdown, diffText } = await import("../../render/history/diff-formats.js");
  if (format !== "csv")
    return print(format === "text" ? diffText(found, screenOf(process.stdout), all) : diffMarkdown(found));
  const { periodWords } = await import("../../render/history/diff-words.js");
  for (const note of [`${periodWords(found)}.`, ...found.missing]) tell(`${terminalText(note)}\n`);
  await printInPieces(diffCsv(found));
}
