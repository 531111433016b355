import type { UnreadFile } from "../manifest/manifest.js";
import { dimensionsConcerned, mayHoldRules, mayRevoke } from "../manifest/unread-files.js";
import { hasWideScope } from "../model/access.js";
import type { Holder, HolderId } from "../model/holder.js";
import type { Named } from "../model/named.js";
import type { Place } from "../model/place.js";
import type { NameStates } from "./name-states.js";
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
  states: NameStates,
): void {
  for (const file of unread) {
    const doubt = errorDoubt({ file: file.file, line: 1 }, `${file.file} has an error`);
    const concerned = new Set(dimensionsConcerned(file, dimensions).map(({ id }) => id));
    const rows = holdersOfRows(file, states);
    for (const targets of all) {
      const isConcerned = concerned.has(targets.desired.dimension.id);
      if (mayHoldRules(file) || (isConcerned && mayRevoke(file))) withholdGrants(targets, doubt);
      if (!isConcerned) continue;
      // The file may renew a grant that has expired in another.
      if (!rows) for (const holder of targets.everyHolder()) targets.keepEverything(holder, doubt);
      for (const { id, place } of rows ?? []) keepForRow(targets, targets.holder(id), place);
    }
  }
}

/** Null where the errors may concern anyone, as a name does that is unknown or renamed. */
function holdersOfRows({ holders }: UnreadFile, states: NameStates): { id: HolderId; place: Place }[] | null {
  const found = holders?.flatMap(({ kind, reference }) => {
    const state = states.of(kind, reference);
    return "id" in state ? { id: { kind, id: state.id }, place: reference } : [];
  });
  return found && found.length === holders?.length ? found : null;
}

/** The row may give any value, also in place of one that a group is to lose. */
function keepForRow(targets: Targets, holder: Holder, place: Place): void {
  const doubt = errorDoubt(place, `a row of ${place.source.file} has an error`);
  targets.keepEverything(holder, doubt);
  targets.deviations.push({ kind: "lacks", holder, part: { scope: "all", edit: true, values: [] }, doubt });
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
