import type { Plan } from "../model/plan.js";
import { judge } from "../plan/assemble.js";
import { type Stage, stepsOf } from "../plan/order.js";
import { remaining } from "../plan/remaining.js";
import type { PortalReader } from "../portal/reader.js";
import { type Setting, settingFor } from "./make-plan.js";
import { checkPortal, surveyAgain } from "./survey-again.js";

/** A plan, checked against the portal as it is now, with the steps that are still to do. */
export interface Ready {
  plan: Plan;
  setting: Setting;
  stages: Stage[];
  /** For a rollback, the run that it undoes. */
  undoes?: string;
}

interface Terms {
  user: string | undefined;
  maxRevoke: string | undefined;
}

/** Picks up a plan that was made earlier. The guards are judged afresh, for whoever runs it now. */
export async function resume(reader: PortalReader, saved: Plan, terms: Terms): Promise<Ready> {
  checkPortal("The plan was made for", saved.portal, reader);
  const known = await surveyAgain(reader, saved);
  const stages = remaining(saved, known.live, known.directory, Date.now());
  const setting = await settingFor(reader, known, stages.length > 0 ? saved.changes : [], terms.user);
  const maxRevoke = terms.maxRevoke ?? saved.maxRevoke;
  const refusals = stages.length > 0 ? judge(saved, stepsOf(stages), { ...setting, maxRevoke }) : [];
  return { plan: { ...saved, maxRevoke, refusals }, setting, stages };
}
