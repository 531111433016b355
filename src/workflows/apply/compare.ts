import { dimensionsAbove } from "../../model/hierarchy.js";
import type { Change } from "../../model/plan.js";
import type { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { type Difference, diff } from "../../plan/diff.js";
import { resolveAgain, type Workspace } from "../../resolve/workspace.js";
import { expectedByRules } from "../load/expected.js";
import { loadWorkspace } from "../load/load-workspace.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import type { CompareOptions } from "../options.js";

/**
 * The manifests against the portal, with all that it takes to tell what the changes mean for people. With `always`, a
 * hierarchy in use is checked thoroughly even where nothing changes.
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
    always && listed.members !== "unread" && difference.changes.length === 0
      ? await source.withPeople(listed, "thorough", problems)
      : await withPeopleFor(source, listed, difference.changes, problems);
  await source.confirmLists(snapshot, expectedByRules(snapshot, read.rules, difference.changes));
  // An `under` must not grant by a hierarchy that the further answers have contradicted.
  const isDropped = (id: number): boolean => !snapshot.hierarchy.levels.get(id)?.source;
  if (![...listed.hierarchy.levels].some(([id, level]) => level.source && isDropped(id))) {
    return { ...read, snapshot, difference };
  }
  const desired = resolveAgain(read, snapshot);
  return { ...read, snapshot, desired, difference: diff(desired, snapshot.live, snapshot.directory, problems) };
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
  return source.withPeople(await source.widen(snapshot, [...related]), "thorough", problems);
}
