import type { Plan } from "../model/plan.js";
import { parsePlan } from "../plan/saved-plan.js";
import { readText } from "./read-text.js";

export async function readPlan(file: string): Promise<Plan> {
  return parsePlan(file, await readText(file));
}
