import type { Command } from "commander";
import { failure } from "../../model/diagnostic.js";
import type { Drift } from "../../model/drift.js";
import { jsonPieces } from "../../render/json.js";
import { EXIT } from "../exit-codes.js";
import {
  allOption,
  type CompareFlags,
  dimensionOption,
  examples,
  formatOption,
  keepGoingOption,
  noRegrantOption,
  pathsArgument,
  skipMissingOption,
  withPortalFlags,
} from "../flags.js";
import { compareOptions, type SnapshotFlags, snapshotOption } from "../snapshot-flag.js";
import { stopSignal } from "../stop-signal.js";
import { tellProblems, tellWarnings } from "../tell-problems.js";
import { print, printInPieces, screenOf } from "../terminal.js";

interface Flags extends CompareFlags, SnapshotFlags {
  format: string;
  metrics?: string;
  all?: boolean;
}

const EXAMPLES = examples([
  ["dimsync drift", "exit 2 if the portal differs from access/"],
  ["dimsync drift --format markdown > issue.md", "write the body of an issue"],
  ["dimsync drift --metrics dimsync.prom", "feed Prometheus"],
]);

export function addDrift(root: Command): void {
  const command = root
    .command("drift")
    .description("Report how the portal differs from the manifests")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .addOption(formatOption(["text", "json", "markdown", "csv"]))
    .addOption(allOption())
    .option("--metrics <file>", "write Prometheus metrics, also if the check fails")
    .addOption(dimensionOption())
    .addOption(skipMissingOption())
    .addOption(keepGoingOption())
    .addOption(noRegrantOption())
    .addOption(snapshotOption());
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { drift } = await import("../../workflows/apply/drift.js");
  if (flags.snapshot !== undefined && flags.metrics !== undefined) {
    throw failure("usage", "Metrics are about the portal as it is now", "Leave out --snapshot, or --metrics.");
  }
  if (flags.metrics !== undefined) (await import("../../files/check-output.js")).checkOutput(flags.metrics, paths);
  const started = Date.now();
  let found: Drift;
  try {
    found = await drift({ ...(await compareOptions(paths, flags)), signal: stopSignal() });
  } catch (error) {
    // The first failure is the one that sets the exit code.
    await saveMetrics(flags.metrics, null, started).catch(tellProblems);
    throw error;
  }
  await saveMetrics(flags.metrics, found, started);
  tellWarnings(found);
  if (flags.format === "json") await printInPieces(jsonPieces(found));
  else print(await rendered(found, flags));
  process.exitCode = found.drifted ? EXIT.differences : EXIT.done;
}

async function saveMetrics(file: string | undefined, found: Drift | null, started: number): Promise<void> {
  if (file === undefined) return;
  const { driftMetrics } = await import("../../render/drift/drift-metrics.js");
  const { writeAtomically } = await import("../../files/write-atomically.js");
  await writeAtomically(file, driftMetrics(found, started, Date.now()));
}

async function rendered(found: Drift, { format, all }: Flags): Promise<string> {
  if (format === "csv") return (await import("../../render/drift/drift-csv.js")).driftCsv(found);
  if (format === "markdown") return (await import("../../render/drift/drift-markdown.js")).driftMarkdown(found);
  return (await import("../../render/drift/drift-text.js")).driftText(found, screenOf(process.stdout, { all }));
}
