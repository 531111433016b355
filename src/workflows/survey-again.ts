import { failure } from "../model/diagnostic.js";
import type { Plan } from "../model/plan.js";
import type { PortalReader } from "../portal/reader.js";
import { type CrossCheck, crossCheck } from "./cross-check.js";
import { type Survey, survey } from "./survey.js";

/** Reads the portal for the dimensions of a plan or a journal. */
export async function surveyAgain(
  reader: PortalReader,
  { dimensions, narrowed }: Pick<Plan, "dimensions" | "narrowed">,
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
