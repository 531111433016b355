import {
  type Access,
  commonAccess,
  hasContent,
  hasWideScope,
  type NamedAccess,
  type Surplus,
  surplus,
} from "../model/access.js";
import { accessWords } from "../model/access-words.js";
import type { Applied, ChangedIn } from "../model/applied.js";
import type { DesiredState } from "../model/desired-state.js";
import { holderOf, isHolderGone } from "../model/directory.js";
import { DAY_MS } from "../model/expiry-window.js";
import { foldName } from "../model/fold-name.js";
import { holderKey, holderLabel } from "../model/holder.js";
import { accessOf, storedFor } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import { ignoredUnder, managementUnder } from "../model/ownership.js";
import { type Change, plainAccess } from "../model/plan.js";
import type { Problems } from "../model/problems.js";
import type { Rule } from "../model/rule.js";
import type { Snapshot } from "../model/snapshot.js";
import type { Waiting, Withheld } from "../model/withheld.js";
import { dayOf, quoted } from "../model/words.js";

/** What the applied state tells about the differences between the manifests and the portal. */

/** After this many days, a holder with no account is more likely a typo than a late starter. */
const WAITING_DAYS = 14;

/** Which side has moved away from what was applied. `values` narrows the question, and an empty list to the scope and edit. */
export function changedIn(
  applied: Applied | null,
  inPortalNow: NamedAccess | null,
  inManifestsNow: NamedAccess | null,
  { dimension, holder }: Pick<Change, "dimension" | "holder">,
  values?: readonly Named[],
): ChangedIn {
  const [live, desired] = [plainAccess(inPortalNow), plainAccess(inManifestsNow)];
  const on = applied?.dimensions.get(dimension.id);
  const last = on?.holders.get(holderKey(holder)) ?? null;
  // What a holder had while no manifest managed it was never recorded.
  if (!on || (live && !last && managementUnder(on.ownership)(holder) !== "managed")) return "unknown";
  if (on.unexplained?.includes(holderKey(holder))) return "unknown";
  const ids = values?.map(({ id }) => id) ?? [...(live?.values ?? []), ...(desired?.values ?? [])];
  const tests = ids.map(
    (id) =>
      (access: Access | null): unknown =>
        access?.values.has(id) ?? false,
  );
  if (!values?.length)
    tests.push(
      (access) => access?.edit ?? false,
      (access) => (access && hasWideScope(access) ? access.scope : null),
    );
  const differing = tests.filter((test) => test(live) !== test(desired));
  const [inPortal, inManifests] = [live, desired].map((side) => differing.some((test) => test(side) !== test(last)));
  if (inPortal) return inManifests ? "both" : "portal";
  // What is left is a mapping with no values, or dormant rows, which no apply leaves.
  const isAddedOrDropped = live ? !desired && last !== null : desired !== null;
  return inManifests || isAddedOrDropped ? "manifests" : "portal";
}

/** The part of a change that gives back what dimsync applied and someone then removed in the portal. */
export function removedInPortal(applied: Applied | null, { dimension, holder, before, after }: Change): Surplus | null {
  const last = applied?.dimensions.get(dimension.id)?.holders.get(holderKey(holder)) ?? null;
  const part = surplus(commonAccess(last, plainAccess(after)), plainAccess(before));
  return hasContent(part) ? part : null;
}

/** Under `manage: listed`, deleting a holder's last grant ends its management and not its access. */
export function warnOfLeftBehind(
  applied: Applied | null,
  desired: DesiredState,
  { live, directory }: Snapshot,
  problems: Problems,
): void {
  for (const { dimension, ownership, place, withheld } of desired) {
    const management = managementUnder(ownership);
    const explained = new Set(withheld.flatMap(({ holder }) => (holder ? holderKey(holder) : [])));
    const remembered = ownership.manage === "listed" ? applied?.dimensions.get(dimension.id)?.holders : undefined;
    for (const [key, last] of remembered ?? []) {
      const holder = holderOf(directory, last);
      if (management(holder) !== "unlisted" || explained.has(key) || isHolderGone(directory, holder)) continue;
      if (ignoredUnder(ownership)(holder)) continue;
      const left = commonAccess(last, accessOf(storedFor(live, { dimension, holder })));
      if (!left || !hasContent(left)) continue;
      const access = accessWords({ ...left, values: Array.from(left.values, directory.values(dimension.id).named) }, 5);
      const message = `The ${holderLabel(holder)} still has ${access} on ${label(dimension)}, which dimsync gave by a grant that has since been deleted`;
      const command = `dimsync revoke --${holder.kind} ${quoted(holder.name ?? `id:${holder.id}`)} --dimension ${quoted(label(dimension))}`;
      problems.warn(
        "left-behind",
        place,
        message,
        `Under "manage: listed" that access stays. To end it, run ${command}. To keep it, grant it again.`,
      );
    }
  }
}

/** What tells one withheld or waiting thing from another on its dimension, from run to run. */
export function ageKey(item: Withheld | Waiting): string {
  if (!("cause" in item)) return `waiting ${item.kind} ${foldName(item.name)}`;
  return `${item.what} ${item.holder ? holderKey(item.holder) : item.name} ${item.cause}`;
}

/** The same items, each with the time at which an apply first met it. */
export function withAges<Item extends Withheld | Waiting>(applied: Applied | null, items: readonly Item[]): Item[] {
  return items.map((item) => {
    const since = applied?.dimensions.get(item.dimension.id)?.since[ageKey(item)];
    return since ? { ...item, since } : item;
  });
}

export function warnOfLongWaits(waiting: readonly Waiting[], now: number, problems: Problems): void {
  for (const { kind, name, since, file, line } of waiting) {
    if (since === undefined || now - Date.parse(since) < WAITING_DAYS * DAY_MS) continue;
    const message = `The ${kind} ${quoted(name)} has been waiting for an account since ${dayOf(since)}`;
    const hint = `Check the name for a typo against dimsync list ${kind}s. If it is right, the grant goes out once the account exists.`;
    problems.warn("waiting-holder", { file, line }, message, hint);
  }
}

/** The rules as they were before a commit. The nightly runs of that commit are still judged by them. */
export function rulesBefore(applied: Applied | null, commit: string | null): Rule[] {
  if (!applied) return [];
  return commit !== null && commit === applied.commit ? applied.earlierRules : applied.rules;
}
