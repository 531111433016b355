import { isDeepStrictEqual } from "node:util";
import { isRecord, jsonIn } from "../model/collections.js";
import { type DimsyncError, failure, newerVersion } from "../model/diagnostic.js";
import type { Change, Plan } from "../model/plan.js";
import { summaryOf } from "./assemble.js";
import { callOf } from "./call-of.js";
import { changeKey, rebased } from "./change.js";
import { order, stepsOf } from "./order.js";
import { plan as fitsSchema } from "./schema.generated.js";

export function parsePlan(file: string, text: string): Plan {
  if (/^\s*\{"version":\d+,"run":/.test(text)) {
    const hint = `To see what undoing its run would change, run dimsync rollback ${file} --dry-run.`;
    throw failure("bad-plan", `${file} is the journal of a run, not a plan`, hint);
  }
  const data = jsonIn(text);
  if (data === undefined) throw badPlan(file, "it is not JSON, or it was cut off");
  return checkPlan(file, data);
}

/** A plan is believed only if its calls are exactly those that its changes, the part people review, lead to. */
export function checkPlan(file: string, data: unknown): Plan {
  if (isRecord(data) && Number(data.version) > 1) throw newerVersion(file, "plan", Number(data.version));
  if (!fitsSchema(data)) {
    const [error] = fitsSchema.errors ?? [];
    throw badPlan(file, `${error?.instancePath || "it"} ${error?.message}`);
  }
  const plan = data as Plan;
  const known = new Set(plan.dimensions.map(({ dimension }) => dimension.id));
  const pairs = new Set(plan.changes.map(changeKey));
  if (pairs.size < plan.changes.length) throw badPlan(file, "it changes one holder twice");
  const odd = plan.changes.findIndex((change) => !known.has(change.dimension.id) || !isConsistent(change));
  if (odd >= 0) throw badPlan(file, `/changes/${odd} contradicts itself`);

  const calls = stepsOf(order(plan.changes)).map(callOf);
  if (
    !isDeepStrictEqual(calls, plan.calls) ||
    !isDeepStrictEqual(summaryOf(plan.changes, calls.length), plan.summary)
  ) {
    throw badPlan(file, "its calls do not follow from its changes");
  }
  return plan;
}

function isConsistent(change: Change): boolean {
  const again = rebased(change, change.stored);
  const valued = change.after?.scope === "specific" || !change.after?.values.length;
  const shown = ["action", "before", "after", "added", "removed", "dormant"] as const;
  return again !== null && valued && shown.every((field) => isDeepStrictEqual(again[field], change[field]));
}

function badPlan(file: string, why: string): DimsyncError {
  return failure(
    "bad-plan",
    `${file} is not a sound plan: ${why}`,
    "Make a new one with plan --out, and do not edit it.",
  );
}
