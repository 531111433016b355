import { dimensionsConcerned } from "../../manifest/unread-files.js";
import { DimsyncError, errorOf } from "../../model/diagnostic.js";
import { valuesAbove } from "../../model/hierarchy.js";
import type { HolderId } from "../../model/holder.js";
import { accessOf, storedFor } from "../../model/live-state.js";
import { byName, label } from "../../model/named.js";
import { knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { firstFew } from "../../model/words.js";
import { type Aim, diff } from "../../plan/diff.js";
import { afterExpiries } from "../../plan/expired-only.js";
import { revokeLimit } from "../../plan/mass-revocation.js";
import { dimensionsOf } from "../../resolve/dimensions-used.js";
import type { Workspace } from "../../resolve/workspace.js";
import { loadWorkspace } from "../load/load-workspace.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import type { CompareOptions } from "../options.js";
import { judged, withRuleResult } from "./check-rules.js";
import { withPeopleFor } from "./compare.js";
import { makePlan } from "./make-plan.js";
import type { PreparedRun } from "./resume.js";

/**
 * A plan that takes away what only expired grants give. A file with an error may renew a grant, so the dimensions that
 * it may concern are left alone.
 */
export async function planExpiries(
  source: SnapshotSource,
  options: CompareOptions & { maxRevoke?: string | undefined },
): Promise<PreparedRun> {
  const { maxRevoke, connection } = options;
  revokeLimit(maxRevoke ?? null);
  const read = await loadWorkspace(source, { ...options, lenient: true, keepGoing: false, checkLists: "suspect" });
  const { snapshot, desired, rules, problems, narrowed } = read;
  const { live, directory } = snapshot;
  const held = heldBack(read);
  const sound = read.desired.filter(({ dimension }) => !held.includes(dimension.id));

  const errors = problems.result().diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0 && held.length > 0) {
    const where = firstFew(held.map(directory.dimension.named).sort(byName), 10, label);
    const hint = "Fix the errors and run again. Until then, expired grants stay live there.";
    errors.push(errorOf("expiry-held-back", `No grant was ended on ${where}`, hint));
  }
  if (errors.length > 0 && sound.length === 0) throw new DimsyncError(errors);

  const aim: Aim = (dimension, holder, access) =>
    afterExpiries(access, holder, (value) => inherits(snapshot, holder, dimension.id, value));
  const difference = diff(sound, live, directory, problems, aim);
  const checked = await withPeopleFor(source, snapshot, difference.changes, problems);
  const prepared = await makePlan(source, checked, difference, {
    problems,
    narrowed,
    maxRevoke,
    user: connection.user,
    withheld: sound.flatMap(({ withheld }) => withheld).filter(({ what }) => what === "expiry"),
  });
  const warnings = prepared.plan.warnings.filter(({ severity }) => severity === "warning");
  return {
    ...prepared,
    plan: withRuleResult(
      { ...prepared.plan, warnings, expiredOnly: true },
      judged(rules, checked, difference.changes, desired),
      false,
    ),
    errors,
    workspace: read,
  };
}

/** The dimensions of the run that a file with an error may concern, or whose own grants have one. */
function heldBack({ snapshot, desired, manifests, locks, chosen }: Workspace): number[] {
  const { dimension: catalog } = snapshot.directory;
  const known = knownDimensions(snapshot).map(catalog.named);
  const concerned = manifests.unread.flatMap((file) => dimensionsConcerned(file, known));
  const { managed } = dimensionsOf(manifests, snapshot.portal, catalog, locks.lock);
  const unresolved = managed.filter((id) => !desired.some(({ dimension }) => dimension.id === id));
  return [...new Set([...concerned.map(({ id }) => id), ...unresolved])].filter((id) => chosen?.includes(id) ?? true);
}

/** Whether a holder's own grants on the dimensions above are known to pass a value down to it. */
function inherits(
  { live, hierarchy, directory }: Snapshot,
  holder: HolderId,
  dimension: number,
  value: number,
): boolean {
  for (const above of valuesAbove(hierarchy, { dimension, value })) {
    const access = accessOf(storedFor(live, { dimension: directory.dimension.named(above.dimension), holder }));
    if (access?.scope !== "inherited") return access?.scope === "all" || Boolean(access?.values.has(above.value));
  }
  return false;
}
