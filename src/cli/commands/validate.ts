import type { Command } from "commander";
import { counted } from "../../model/words.js";
import { json } from "../../render/json.js";
import { EXIT } from "../exit-codes.js";
import { examples, formatOption, pathsArgument } from "../flags.js";
import { annotations, tellProblems } from "../tell-problems.js";
import { print, tell } from "../terminal.js";

const EXAMPLES = examples([
  ["dimsync validate", "check the folder access/"],
  ["dimsync validate --format github", "put each error on its line of a pull request"],
]);

export function addValidate(root: Command): void {
  root
    .command("validate")
    .description("Check manifests, with no network and no credentials")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .addOption(formatOption(["text", "json", "github"]))
    .action(run);
}

async function run(paths: string[], { format }: { format: string }): Promise<void> {
  const { validate } = await import("../../workflows/validate.js");
  const result = await validate({ paths });
  process.exitCode = result.ok ? EXIT.done : EXIT.error;
  if (format === "json") return print(json(result));
  if (format === "github") return print(annotations(result));

  tellProblems(result);
  if (!result.ok) return;
  if (result.diagnostics.length > 0) tell("\n");
  const rules = result.rules > 0 ? `, and ${counted(result.rules, "rule")}` : "";
  const tables = result.tables.length > 0 ? ` and ${counted(result.tables.length, "table")}` : "";
  const contents = `${counted(result.grants, "grant")} on ${counted(result.dimensions, "dimension")}${rules}`;
  print(`Valid: ${contents}, in ${counted(result.files.length, "file")}${tables}. Names are checked by plan.\n`);
}
