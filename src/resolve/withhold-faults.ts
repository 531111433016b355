import type { UnreadFile } from "../manifest/manifest.js";
import { dimensionsConcerned, mayHoldRules, mayRevoke } from "../manifest/unread-files.js";
import { hasWideScope } from "../model/access.js";
import type { Named } from "../model/named.js";
import type { Doubt } from "./names.js";
import type { Targets } from "./targets.js";

/** What a run that keeps going withholds because of errors: whatever each of them may concern, and nothing else. */

export function withholdForHolderFaults(targets: Targets): void {
  for (const { holder, place, reason, stuck } of targets.desired.faults) {
    const doubt = errorDoubt(place, reason);
    targets.refuse(holder, null, doubt);
    const before = targets.before(holder);
    targets.withholdRevocation(holder, before, doubt);
    // Where the holder has that scope already, no change is left to stand for these values.
    if (stuck && before && hasWideScope(before) && (stuck.what === "revocation" || before.scope === "inherited"))
      targets.report(stuck.what, holder, { scope: null, edit: false, values: stuck.values }, doubt);
  }
}

/** `dimensions` are all of the portal's. */
export function withholdForFiles(
  all: readonly Targets[],
  unread: readonly UnreadFile[],
  dimensions: readonly Named[],
): void {
  for (const file of unread) {
    const doubt = errorDoubt({ file: file.file, line: 1 }, `${file.file} has an error`);
    const concerned = new Set(dimensionsConcerned(file, dimensions).map(({ id }) => id));
    for (const targets of all) {
      const isConcerned = concerned.has(targets.desired.dimension.id);
      if (mayHoldRules(file) || (isConcerned && mayRevoke(file))) withholdGrants(targets, doubt);
      // The file may renew a grant that has expired in another.
      if (isConcerned) for (const holder of targets.everyHolder()) targets.keepEverything(holder, doubt);
    }
  }
}

export function withholdGrants(targets: Targets, doubt: Doubt): void {
  for (const holder of targets.everyHolder()) targets.refuse(holder, null, doubt);
}

export function withholdRevocations(targets: Targets, doubt: Doubt): void {
  for (const holder of targets.everyHolder()) targets.withholdRevocation(holder, targets.before(holder), doubt);
}

export function errorDoubt(place: Doubt["place"], reason: string): Doubt {
  const file = "source" in place ? place.source.file : place.file;
  return { cause: "error", name: file, reason, fix: `Fix the error in ${file}, which dimsync plan shows.`, place };
}
