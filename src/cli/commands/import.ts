import type { Command } from "commander";
import { json } from "../../render/json.js";
import { dimensionOption, examples, formatOption, type PortalFlags, withPortalFlags } from "../flags.js";
import { print, screenOf } from "../terminal.js";

interface Flags extends PortalFlags {
  out: string;
  force?: boolean;
  dimension?: string[];
  format: string;
}

const EXAMPLES = examples([
  ["dimsync import", "write a manifest for each dimension to access/"],
  ["dimsync import --dimension Region --force", "write one of them again"],
]);

export function addImport(root: Command): void {
  const command = root
    .command("import")
    .description("Write manifests for the access that is live")
    .addHelpText("before", EXAMPLES)
    .option("--out <folder>", "where to write them", "access")
    .option("--force", "replace files that exist")
    .addOption(dimensionOption())
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(command).action(run);
}

async function run(flags: Flags): Promise<void> {
  const { importManifests } = await import("../../workflows/import-manifests.js");
  const { importText } = await import("../../render/import-text.js");
  const { connectionFrom } = await import("../connect.js");
  const { out, force, dimension: dimensions, format } = flags;
  const result = await importManifests({ connection: await connectionFrom(flags), out, force, dimensions });
  print(format === "json" ? json(result) : importText(result, out, screenOf(process.stdout)));
}
