import type { Command } from "commander";
import {
  type CompareFlags,
  dimensionOption,
  examples,
  formatOption,
  keepGoingOption,
  noRegrantOption,
  pathsArgument,
  skipMissingOption,
  type WriteFlags,
  withPortalFlags,
  withWriteFlags,
} from "../flags.js";
import { compareOptions } from "../snapshot-flag.js";

interface Flags extends CompareFlags, WriteFlags {
  format: string;
  plan?: string;
  expiredOnly?: boolean;
}

const EXAMPLES = examples([
  ["dimsync apply", "show the plan, ask, write, and read back"],
  ["dimsync apply --plan plan.json", "send exactly the calls of a saved plan"],
  ["dimsync apply --yes --keep-going --no-regrant", "enforce the manifests on a schedule"],
  ["dimsync apply --yes --expired-only", "end expired grants, whatever else is wrong"],
]);

export function addApply(root: Command): void {
  const command = root
    .command("apply")
    .description("Make the portal match the manifests")
    .addHelpText("before", EXAMPLES)
    .addArgument(pathsArgument())
    .option("--plan <file>", "apply this saved plan, without asking")
    .option("--expired-only", "take away what only expired grants give, and nothing else")
    .addOption(formatOption(["text", "json"]))
    .addOption(dimensionOption())
    .addOption(skipMissingOption())
    .addOption(keepGoingOption())
    .addOption(noRegrantOption());
  withPortalFlags(withWriteFlags(command)).action(run);
}

async function run(paths: string[], flags: Flags): Promise<void> {
  const { apply } = await import("../../workflows/apply/apply.js");
  const { readPlanToApply } = await import("../../workflows/load/read-plan.js");
  const { attendRun } = await import("../attend-run.js");
  const plan = flags.plan === undefined ? undefined : await readPlanToApply(flags.plan);
  const options = {
    ...(await compareOptions(paths, flags)),
    plan,
    maxRevoke: flags.maxRevoke,
    expiredOnly: flags.expiredOnly,
  };
  await attendRun(
    { ...flags, yes: flags.yes || plan !== undefined },
    (writing) => apply({ ...options, ...writing }),
    paths[0] ?? "access",
  );
}
