import type { Command } from "commander";
import { snapshotWords } from "../../render/history/snapshot-words.js";
import { json } from "../../render/json.js";
import { terminalText } from "../../render/terminal/terminal-text.js";
import {
  allOption,
  dimensionOption,
  examples,
  formatOption,
  pathsArgument,
  repeated,
  withPortalFlags,
} from "../flags.js";
import { type SnapshotFlags, snapshotOption, sourceFrom } from "../snapshot-flag.js";
import { stopSignal } from "../stop-signal.js";
import { tellWarnings } from "../tell-problems.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends SnapshotFlags {
  user?: string[];
  group?: string[];
  dimension?: string[];
  reason?: string;
  expires?: string;
  dryRun?: boolean;
  all?: boolean;
}

const EXAMPLES = examples([
  ["dimsync adopt --dry-run", "show the patch that would take in all drift"],
  ['dimsync adopt --user j.smith --reason "Audit" --expires 2027-03-31', "keep one person's access for a while"],
]);

export function addAdopt(root: Command): void {
  const command = root
    .command("adopt")
    .description("Write the portal's differences into the manifests")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .option("--user <name>", "only this user; repeatable", repeated)
    .option("--group <name>", "only this group; repeatable", repeated)
    .addOption(dimensionOption())
    .option("--reason <text>", "the reason for what is added")
    .option("--expires <date>", "when what is added ends")
    .option("--dry-run", "show the patch, and write nothing")
    .addOption(snapshotOption())
    .addOption(allOption())
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { adopt } = await import("../../workflows/edit/adopt.js");
  const { editText } = await import("../../render/manifests/edit-text.js");
  const { user: users, group: groups, dimension: dimensions, reason, expires, dryRun } = flags;
  const source = await sourceFrom(flags);
  const result = await adopt({
    ...source,
    paths,
    users,
    groups,
    dimensions,
    reason,
    expires,
    dryRun,
    signal: stopSignal(),
  });
  tellWarnings(result);
  if (flags.format === "json") return print(json(result));
  const dated = source.snapshot ? `${terminalText(snapshotWords(source.snapshot))}\n\n` : "";
  print(dated + editText(result, "There is no drift to adopt.", screenOf(process.stdout, flags)));
}
