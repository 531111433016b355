import { dimensionsAbove, type Hierarchy } from "../../model/hierarchy.js";
import type { Change } from "../../model/plan.js";
import type { Problems } from "../../model/problems.js";
import { knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { type Difference, diff } from "../../plan/diff.js";
import { usesUnder } from "../../resolve/dimensions-used.js";
import { resolveAgain, type Workspace } from "../../resolve/workspace.js";
import { expectedByRules } from "../load/expected.js";
import { needsHierarchy } from "../load/load-hierarchy.js";
import { loadWorkspace } from "../load/load-workspace.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import type { CompareOptions } from "../options.js";

/**
 * The manifests against the portal, with all that it takes to tell what the changes mean for people. With `always`, a
 * hierarchy in use is learned and checked in full, whatever changes.
 */
export async function compare(
  source: SnapshotSource,
  options: CompareOptions,
  always = false,
): Promise<Workspace & { difference: Difference }> {
  const read = await loadWorkspace(source, { ...options, checkLists: always ? "declared" : "suspect" });
  const { snapshot: listed, problems } = read;
  const difference = diff(read.desired, listed.live, listed.directory, problems);
  const snapshot =
    always && needsHierarchy(read.manifests)
      ? await source.withPeople(listed, "thorough", problems)
      : await withPeopleFor(source, listed, difference.changes, problems);
  await source.confirmLists(snapshot, expectedByRules(snapshot, read.rules, difference.changes));
  // An `under` must not grant by a parent that the further answers have contradicted.
  if (!usesUnder(read.manifests) || keepsParents(snapshot.hierarchy, listed.hierarchy)) {
    return { ...read, snapshot, difference };
  }
  const desired = resolveAgain(read, snapshot);
  return { ...read, snapshot, desired, difference: diff(desired, snapshot.live, snapshot.directory, problems) };
}

function keepsParents(later: Hierarchy, earlier: Hierarchy): boolean {
  return [...earlier.levels].every(([dimension, { parents }]) =>
    [...parents].every(([value, parent]) => later.levels.get(dimension)?.parents.get(value) === parent),
  );
}

/** Adds what it takes to tell what some changes mean for people. Where nothing changes, nothing is read. */
export async function withPeopleFor(
  source: SnapshotSource,
  snapshot: Snapshot,
  changes: readonly Change[],
  problems?: Problems,
): Promise<Snapshot> {
  if (changes.length === 0) return snapshot;
  const changed = new Set(changes.filter(({ action }) => action !== "clean").map(({ dimension }) => dimension.id));
  const lineages = Array.from(snapshot.hierarchy.levels.keys(), (id) => [
    id,
    ...dimensionsAbove(snapshot.hierarchy, id),
  ]);
  const related = new Set(lineages.filter((ids) => ids.some((id) => changed.has(id))).flat());
  const wide = await source.widen(snapshot, [...related]);
  // A dimension that is not placed yet may turn out to be related.
  const learned = knownDimensions(wide).filter((id) => related.has(id) || !snapshot.hierarchy.levels.has(id));
  return source.withPeople(wide, "thorough", problems, learned);
}
