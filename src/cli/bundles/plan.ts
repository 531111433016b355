import { addPlan } from "../commands/plan.js";
import { run } from "../run.js";

export function main(args: string[]): Promise<void> {
  return run({ "Commands:": [addPlan] }, args);
}
