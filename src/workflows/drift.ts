import { peopleEffects } from "../effective/people-effects.js";
import type { Drift } from "../model/drift.js";
import { diff } from "../plan/diff.js";
import { expiringSoon, findingsOf, unmanaged } from "../plan/drift.js";
import { checkPortalOptions } from "./check-options.js";
import { settingFor } from "./make-plan.js";
import type { CompareOptions } from "./options.js";
import { readDesired } from "./read-desired.js";
import { withReader } from "./with-portal.js";

export type DriftOptions = CompareOptions;

/** Tells how the portal differs from the manifests. */
export async function drift(options: DriftOptions): Promise<Drift> {
  checkPortalOptions(options);
  return withReader(options, async (reader) => {
    const { desired, problems, now, ...known } = await readDesired(reader, options);
    const { live, directory } = known;
    const { changes } = diff(desired, live, directory, problems);
    const setting = await settingFor(reader, known, changes, undefined);
    const { diagnostics, omitted } = problems.result();
    return {
      version: 1,
      portal: reader.url,
      drifted: changes.length > 0,
      dimensions: desired.map(({ dimension }) => dimension),
      findings: findingsOf(changes, desired),
      people: peopleEffects(changes, setting),
      expiring: expiringSoon(desired, directory, now),
      unmanaged: unmanaged(desired, live, directory),
      warnings: diagnostics,
      omittedWarnings: omitted,
    };
  });
}
