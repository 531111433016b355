import type { Command } from "commander";
import { failure } from "../../model/diagnostic.js";
import { wentPastProblems } from "../../model/plan.js";
import { jsonPieces } from "../../render/json.js";
import { EXIT } from "../exit-codes.js";
import {
  allOption,
  type CompareFlags,
  dimensionOption,
  examples,
  formatOption,
  keepGoingOption,
  maxRevokeOption,
  noRegrantOption,
  PLAN_FORMATS,
  type PlanFormat,
  pathsArgument,
  skipMissingOption,
  withPortalFlags,
} from "../flags.js";
import { compareOptions, type SnapshotFlags, snapshotOption } from "../snapshot-flag.js";

interface Flags extends CompareFlags, SnapshotFlags {
  format: PlanFormat;
  out?: string;
  all?: boolean;
  detailedExitcode?: boolean;
  maxRevoke?: string;
}

const EXAMPLES = examples([
  ["dimsync plan", "show what apply would change"],
  ["dimsync plan --format markdown > comment.md", "write a pull request comment"],
  ["dimsync plan --dimension Region --out plan.json", "save the plan for one dimension"],
  ["dimsync plan --snapshot 2027-03-31", "try a change with no token, on that day's snapshot"],
]);

export function addPlan(root: Command): void {
  const command = root
    .command("plan")
    .description("Show what apply would change, and write nothing")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .addOption(formatOption(PLAN_FORMATS))
    .addOption(allOption())
    .option("--out <file>", "also save the plan, for show and apply --plan")
    .option("--detailed-exitcode", "exit 2 if there are changes")
    .addOption(dimensionOption())
    .addOption(maxRevokeOption())
    .addOption(skipMissingOption())
    .addOption(keepGoingOption())
    .addOption(noRegrantOption())
    .addOption(snapshotOption());
  withPortalFlags(command).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  if (flags.snapshot !== undefined && flags.out !== undefined) {
    throw failure("usage", "A plan made from a snapshot cannot be saved", "Leave out --snapshot, or --out.");
  }
  const { asSaved, plan } = await import("../../workflows/apply/plan.js");
  const { writeAtomically } = await import("../../files/write-atomically.js");
  const { checkOutput } = await import("../../files/check-output.js");
  const { printPlan } = await import("../print-plan.js");
  if (flags.out !== undefined) checkOutput(flags.out, paths);
  const planned = await plan({ ...(await compareOptions(paths, flags)), maxRevoke: flags.maxRevoke });
  const made = flags.out === undefined ? planned : asSaved(planned);
  if (flags.out !== undefined) await writeAtomically(flags.out, jsonPieces(made));
  // A saved plan is applied without a question, so this is where someone approves it.
  await printPlan(made, flags.format, flags.all || flags.out !== undefined);
  if (made.refusals.length > 0) process.exitCode = EXIT.refused;
  else if (wentPastProblems(made) || (flags.detailedExitcode && made.calls.length > 0))
    process.exitCode = EXIT.differences;
}
