import type { Command } from "commander";
import { terminalText } from "../../render/terminal/terminal-text.js";
import { EXIT } from "../exit-codes.js";
import {
  examples,
  formatOption,
  type PortalFlags,
  type WriteFlags,
  withPortalFlags,
  withWriteFlags,
} from "../flags.js";
import { tell } from "../terminal.js";

interface Flags extends PortalFlags, WriteFlags {
  format: "text" | "json";
  run?: string;
  dryRun?: boolean;
}

const EXAMPLES = examples([
  ["dimsync rollback run.jsonl --dry-run", "see what undoing a run would change"],
  ["dimsync rollback run.jsonl", "undo it"],
]);

export function addRollback(root: Command): void {
  const command = root
    .command("rollback")
    .description("Put back what one apply changed")
    .addHelpText("before", EXAMPLES)
    .argument("<journal>", "the journal that the apply wrote")
    .option("--dry-run", "show the plan, and write nothing")
    .option("--run <id>", "which run, where the journal holds several (default: the last)")
    .addOption(formatOption(["text", "json"]));
  withPortalFlags(withWriteFlags(command)).action(run);
}

async function run(from: string, flags: Flags): Promise<void> {
  const { planRollback, rollback } = await import("../../workflows/apply/rollback.js");
  const { attendRun } = await import("../attend-run.js");
  const { connectionFrom } = await import("../connect.js");
  const { printPlan } = await import("../print-plan.js");
  const onChosen = ({ run, time, commit }: { run: string; time: string; commit: string | null }): void =>
    tell(`${terminalText(`Undoing run ${run} of ${time}${commit === null ? "" : `, commit ${commit}`}`)}\n\n`);
  const options = {
    connection: await connectionFrom(flags),
    from,
    run: flags.run,
    maxRevoke: flags.maxRevoke,
    onChosen,
  };
  if (flags.dryRun) {
    const plan = await planRollback(options);
    await printPlan(plan, flags.format, flags.all ?? false);
    if (plan.refusals.length > 0) process.exitCode = EXIT.refused;
    return;
  }
  const result = await attendRun(flags, (writing) => rollback({ ...options, ...writing }));
  if (result.counts.done > 0) tell("Revert the manifests too, or the next apply makes these changes again.\n");
}
