import { modifiedAt, readText } from "../../files/read-text.js";
import type { Plan } from "../../model/plan.js";
import { parsePlan } from "../../plan/saved-plan.js";

export async function readPlan(file: string): Promise<Plan> {
  return parsePlan(file, await readText(file));
}

/** A plan that `--out` did not save, or that an older dimsync did, is taken to be as old as its file. */
export async function readPlanToApply(file: string): Promise<Plan> {
  const plan = await readPlan(file);
  return plan.savedAt === undefined ? { ...plan, savedAt: (await modifiedAt(file)).toISOString() } : plan;
}
