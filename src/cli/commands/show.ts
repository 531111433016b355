import type { Command } from "commander";
import { examples, formatOption, PLAN_FORMATS, type PlanFormat } from "../flags.js";

const EXAMPLES = examples([
  ["dimsync show plan.json", "read a saved plan"],
  ["dimsync show plan.json --format calls", "list its HTTP requests"],
]);

export function addShow(root: Command): void {
  root
    .command("show")
    .description("Print all of a saved plan, with no network")
    .addHelpText("before", EXAMPLES)
    .argument("<file>", "a file from plan --out")
    .addOption(formatOption(PLAN_FORMATS))
    .action(run);
}

async function run(file: string, { format }: { format: PlanFormat }): Promise<void> {
  const { readPlan } = await import("../../workflows/load/read-plan.js");
  const { printPlan } = await import("../print-plan.js");
  await printPlan(await readPlan(file), format, true);
}
