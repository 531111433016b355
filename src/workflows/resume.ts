import { failure } from "../model/diagnostic.js";
import type { Plan } from "../model/plan.js";
import { judge } from "../plan/assemble.js";
import { type Stage, stepsOf } from "../plan/order.js";
import { remaining } from "../plan/remaining.js";
import type { PortalReader } from "../portal/reader.js";
import { type CrossCheck, crossCheck } from "./cross-check.js";
import { type Setting, settingFor } from "./make-plan.js";
import { type Survey, survey } from "./survey.js";

/** A plan, checked against the portal as it is now, with the steps that are still to do. */
export interface Ready {
  plan: Plan;
  setting: Setting;
  stages: Stage[];
}

interface Terms {
  user: string | undefined;
  maxRevoke: string | undefined;
}

/** Picks up a plan that was made earlier. The guards are judged afresh, for whoever runs it now. */
export async function resume(reader: PortalReader, saved: Plan, terms: Terms): Promise<Ready> {
  checkPortal("The plan was made for", saved.portal, reader);
  const known = await surveyAgain(reader, saved, saved.narrowed);
  const stages = remaining(saved, known.live, known.directory, Date.now());
  const setting = await settingFor(reader, known, stages.length > 0 ? saved.changes : [], terms.user);
  const maxRevoke = terms.maxRevoke ?? saved.maxRevoke;
  const refusals = stages.length > 0 ? judge(saved, stepsOf(stages), { ...setting, maxRevoke }) : [];
  return { plan: { ...saved, maxRevoke, refusals }, setting, stages };
}

/** Reads the portal for the dimensions of a plan or a journal. */
export async function surveyAgain(
  reader: PortalReader,
  { dimensions }: Pick<Plan, "dimensions">,
  narrowed: boolean,
): Promise<Survey & CrossCheck> {
  const ids = dimensions.map(({ dimension }) => dimension.id);
  const surveyed = await survey(reader, { only: narrowed ? ids : undefined, needed: () => ids });
  return { ...surveyed, ...(await crossCheck(reader, surveyed, ids)) };
}

/** Row ids mean something else on every portal. The URL in a file is only ever compared, never called. */
export function checkPortal(lead: string, portal: string, { url }: PortalReader): void {
  if (portal === url) return;
  throw failure("other-portal", `${lead} ${portal}, and this run is for ${url}`, "Nothing was written. Check the URL.");
}
