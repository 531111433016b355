import { type Access, commonAccess, hasContent, surplus } from "../model/access.js";
import { attribute, grantsBehind } from "../model/attribute.js";
import { groupBy } from "../model/collections.js";
import { type Holder, holderKey } from "../model/holder.js";
import type { Place } from "../model/place.js";
import type { Problems } from "../model/problems.js";
import { whoOn } from "./check-grants.js";
import type { Doubt } from "./names.js";
import type { Targets } from "./targets.js";
import { errorDoubt } from "./withhold-faults.js";

/** What follows on one dimension from the manifests that a run's paths leave out. */

/** The same dimension as a run on all of those manifests too would have it. Absent where they contradict the run's own. */
type WholeView = Targets | undefined;

/** A run on a part of the manifests takes away only what a run on all of them would. */
export function keepWhatOthersGrant(own: Targets, whole: WholeView, listing: Place): void {
  const faults = groupBy(
    whole?.desired.withheld.filter(({ what, cause }) => what === "revocation" && cause === "error") ?? [],
    ({ holder }) => holder && holderKey(holder),
  );
  for (const [holder, kept, place] of keptByOthers(own, whole, listing)) {
    const [fault] = faults.get(holderKey(holder)) ?? [];
    if (fault) {
      const doubt = errorDoubt({ file: fault.file, line: fault.line }, fault.reason);
      own.report("revocation", holder, own.keep(holder, kept, doubt), doubt);
      continue;
    }
    const { file } = place.source;
    const doubt: Doubt = {
      cause: "other-file",
      name: file,
      reason: `${file} is outside this run and accounts for it`,
      fix: "Nothing needs doing. A run on all of the manifests takes that file into account.",
      place,
    };
    // It is meant to stay, so nothing has to wait for its revocation.
    own.report("revocation", holder, own.keep(holder, kept, undefined), doubt);
  }
}

/** Without a lock that they share, the other files may be meant for another portal, so the revocation goes ahead. */
export function warnOfWhatOthersGrant(own: Targets, whole: WholeView, listing: Place, problems: Problems): void {
  for (const [holder, , place] of keptByOthers(own, whole, listing)) {
    const message = `This run takes access from ${whoOn(holder, own.desired.dimension)} that ${place.source.file} accounts for`;
    const hint =
      'If that file is for this portal too, give it as a path, or run "dimsync tidy" on the folder above both so that they share a lock. If not, name its own portal under "portal".';
    problems.warn("other-file", place, message, hint);
  }
}

function keptByOthers(own: Targets, whole: WholeView, listing: Place): [Holder, Access, Place][] {
  return own.everyHolder().flatMap((holder): [Holder, Access, Place][] => {
    const kept = commonAccess(own.before(holder), whole ? whole.after(holder) : own.keepable(holder));
    const part = surplus(kept, own.after(holder));
    if (!kept || !hasContent(part)) return [];
    const grants = whole?.desired.holders.get(holderKey(holder))?.grants ?? [];
    return [[holder, kept, grantsBehind(attribute(kept, grants), part, "declared")[0]?.place ?? listing]];
  });
}
