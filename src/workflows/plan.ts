import type { Plan } from "../model/plan.js";
import { diff } from "../plan/diff.js";
import { revokeLimit } from "../plan/mass-revocation.js";
import type { PortalReader } from "../portal/reader.js";
import { checkPortalOptions } from "./check-options.js";
import { makePlan, type Setting, settingFor } from "./make-plan.js";
import type { CompareOptions } from "./options.js";
import { readDesired } from "./read-desired.js";
import { withReader } from "./with-portal.js";

export interface PlanOptions extends CompareOptions {
  /** The most holders that may lose access on one dimension: a count such as "10", or a share such as "50%". */
  maxRevoke?: string | undefined;
}

/** Works out the calls that would take the portal to the manifests. A guard that trips is in `refusals`. */
export async function plan(options: PlanOptions): Promise<Plan> {
  checkPortalOptions(options);
  const planned = await withReader(options, (reader) => planWith(reader, options));
  options.onProgress?.({ phase: "planned", plan: planned.plan });
  return planned.plan;
}

/** @internal */
export async function planWith(reader: PortalReader, options: PlanOptions): Promise<{ plan: Plan; setting: Setting }> {
  const { maxRevoke, connection } = options;
  revokeLimit(maxRevoke ?? null);
  const { desired, problems, ...known } = await readDesired(reader, options);
  const difference = diff(desired, known.live, known.directory, problems);
  const setting = await settingFor(reader, known, difference.changes, connection.user);
  const terms = { portal: reader.url, warnings: problems.result(), maxRevoke };
  return { plan: makePlan(difference, setting, terms), setting };
}
