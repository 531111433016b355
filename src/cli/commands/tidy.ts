import type { Command } from "commander";
import { json } from "../../render/json.js";
import { EXIT } from "../exit-codes.js";
import {
  allOption,
  examples,
  formatOption,
  type PortalFlags,
  pathsArgument,
  repeated,
  withPortalFlags,
} from "../flags.js";
import { stopSignal } from "../stop-signal.js";
import { tellWarnings } from "../tell-problems.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends PortalFlags {
  check?: boolean;
  disabled?: boolean;
  repeats?: boolean;
  redundant?: boolean;
  all?: boolean;
  accept?: string[];
  format: string;
}

const EXAMPLES = examples([
  ["dimsync tidy", "follow renames, and remove what is gone or has ended"],
  ["dimsync tidy --check", "only show the patch, and exit 2 if there is one"],
  ["dimsync tidy --accept j.smith", "let a name mean the newcomer who has it now"],
]);

export function addTidy(root: Command): void {
  const command = root
    .command("tidy")
    .description("Bring the names in the manifests up to date")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .option("--check", "write nothing, and exit 2 if something would change")
    .option("--disabled", "also take disabled users out of the grants")
    .option("--repeats", "also remove what a table grants too")
    .option("--redundant", "also remove direct grants that a group's permanent grant covers")
    .addOption(allOption())
    .option("--accept <name>", "follow this name although that gives access; repeatable", repeated)
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { tidy } = await import("../../workflows/edit/tidy.js");
  const { editText } = await import("../../render/manifests/edit-text.js");
  const { connectionFrom } = await import("../connect.js");
  const { check, disabled, repeats, redundant, accept } = flags;
  const connection = await connectionFrom(flags);
  const result = await tidy({ connection, paths, check, disabled, repeats, redundant, accept, signal: stopSignal() });
  tellWarnings(result);
  print(
    flags.format === "json"
      ? json(result)
      : editText(result, "The manifests are tidy.", screenOf(process.stdout, flags)),
  );
  process.exitCode = check && result.files.length > 0 ? EXIT.differences : EXIT.done;
}
