import type { Command } from "commander";
import { json } from "../../render/json.js";
import { allOption, dimensionOption, examples, formatOption, type PortalFlags, withPortalFlags } from "../flags.js";
import { stopSignal } from "../stop-signal.js";
import { tellWarnings } from "../tell-problems.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends PortalFlags {
  out: string;
  force?: boolean;
  tables?: boolean;
  all?: boolean;
  dimension?: string[];
  format: string;
}

const EXAMPLES = examples([
  ["dimsync import", "write a manifest for each dimension to access/"],
  ["dimsync import --dimension Region --force", "bring one of them up to date"],
]);

export function addImport(root: Command): void {
  const command = root
    .command("import")
    .description("Write manifests for the access that is live")
    .addHelpText("before", EXAMPLES)
    .option("--out <folder>", "where to write them", "access")
    .option("--force", "bring the manifests that are there up to date")
    .option("--tables", "write plain direct user grants as a CSV beside each manifest")
    .addOption(dimensionOption())
    .addOption(allOption())
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

async function run(flags: Flags): Promise<void> {
  const { importManifests } = await import("../../workflows/edit/import-manifests.js");
  const { importText } = await import("../../render/manifests/import-text.js");
  const { connectionFrom } = await import("../connect.js");
  const { out, force, tables, dimension: dimensions, format } = flags;
  const connection = await connectionFrom(flags);
  const result = await importManifests({ connection, out, force, tables, dimensions, signal: stopSignal() });
  tellWarnings({ warnings: result.warnings, omittedWarnings: 0 });
  print(format === "json" ? json(result) : importText(result, out, screenOf(process.stdout, flags)));
}
