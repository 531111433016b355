import type { Plan } from "../model/plan.js";
import { jsonPieces } from "../render/json.js";
import { planCalls } from "../render/plan/plan-calls.js";
import { planText } from "../render/plan/plan-text.js";
import type { PlanFormat } from "./flags.js";
import { tellProblems, tellWarnings } from "./tell-problems.js";
import { print, printInPieces, screenOf, tell } from "./terminal.js";

/** The whole plan on stdout, with its warnings before it and the guards that it trips after it on stderr. */
export async function printPlan(plan: Plan, format: PlanFormat, all: boolean): Promise<void> {
  tellWarnings(plan);
  if (format === "json") await printInPieces(jsonPieces(plan));
  else print(await rendered(plan, format, all));
  if (plan.refusals.length === 0) return;
  tell("\n");
  tellProblems({ diagnostics: plan.refusals, omitted: 0 });
}

async function rendered(plan: Plan, format: Exclude<PlanFormat, "json">, all: boolean): Promise<string> {
  switch (format) {
    case "text":
      return planText(plan, screenOf(process.stdout, { all }));
    case "csv":
      return (await import("../render/plan/plan-csv.js")).planCsv(plan);
    case "markdown":
      return (await import("../render/plan/plan-markdown.js")).planMarkdown(plan);
    case "calls":
      return planCalls(plan);
    case "diff":
      return (await import("../render/plan/plan-diff.js")).planDiff(plan, screenOf(process.stdout));
  }
}
