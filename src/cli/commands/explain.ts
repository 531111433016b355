import type { Command } from "commander";
import { json } from "../../render/json.js";
import { dimensionOption, examples, formatOption, type PortalFlags, pathsArgument, withPortalFlags } from "../flags.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends PortalFlags {
  user?: string;
  dimension?: string[];
  value?: string;
  format: string;
}

const EXAMPLES = examples([
  ["dimsync explain --user oliver.brown", "all that one person sees, and why"],
  ["dimsync explain --dimension Region", "everyone who sees any of a dimension"],
  ["dimsync explain --dimension Country --value France", "everyone who sees one value"],
]);

export function addExplain(root: Command): void {
  const command = root
    .command("explain")
    .description("Tell who has access, and why")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .option("--user <name>", "the person, by username, by email or as id:168")
    .addOption(dimensionOption())
    .option("--value <name>", "a value of the dimension, by name, by key or as id:1204")
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { explain } = await import("../../workflows/explain.js");
  const { explainText } = await import("../../render/explain-text.js");
  const { compareOptions } = await import("../connect.js");
  const answer = await explain({ ...(await compareOptions(paths, flags)), user: flags.user, value: flags.value });
  print(flags.format === "json" ? json(answer) : explainText(answer, screenOf(process.stdout)));
}
