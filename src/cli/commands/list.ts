import { Argument, type Command } from "commander";
import { LIST_KINDS, type ListKind } from "../../model/name-list.js";
import { quoted } from "../../model/words.js";
import { jsonPieces } from "../../render/json.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { allOption, dimensionOption, examples, formatOption, withPortalFlags } from "../flags.js";
import { type SnapshotFlags, snapshotOption, sourceFrom } from "../snapshot-flag.js";
import { print, printInPieces, screenOf, tell } from "../terminal.js";

interface Flags extends SnapshotFlags {
  dimension?: string[];
  all?: boolean;
}

const EXAMPLES = examples([
  ["dimsync list groups", "every group, as a manifest wants it written"],
  ["dimsync list users keller", "search usernames, names and emails"],
  ["dimsync list values --dimension Country --format csv", "one dimension's values, for a spreadsheet"],
]);

export function addList(root: Command): void {
  const command = root
    .command("list")
    .description("List the portal's names, ready to paste")
    .addHelpText("before", EXAMPLES)
    .addArgument(new Argument(`<${LIST_KINDS.join("|")}>`, "what to list").choices(LIST_KINDS))
    .argument("[text]", "only the names that have this in them")
    .addOption(dimensionOption())
    .addOption(formatOption(["text", "json", "csv"]))
    .addOption(allOption())
    .addOption(snapshotOption());
  withPortalFlags(command).action(run);
}

async function run(kind: ListKind, text: string | undefined, flags: Flags): Promise<void> {
  const { list } = await import("../../workflows/audit/list.js");
  const { listCsv, listText } = await import("../../render/names/list-formats.js");
  const names = await list({ ...(await sourceFrom(flags)), kind, text, dimensions: flags.dimension });
  if (flags.format === "json") await printInPieces(jsonPieces(names));
  else print(flags.format === "csv" ? listCsv(names) : listText(names, screenOf(process.stdout, flags)));
  if (names.entries.length > 0) return;
  tell(text ? `No ${kind} match ${terminalText(quoted(text))}.\n` : `The portal lists no ${kind}.\n`);
}
