import type { Declarations } from "../../manifest/manifest.js";
import type { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { levelsIn } from "../../portal/wire-parents.js";
import { usesUnder } from "../../resolve/dimensions-used.js";
import { type Naming, PortalNames } from "../../resolve/portal-names.js";
import { withDeclaredHierarchy } from "../../resolve/resolve-hierarchy.js";
import type { Thoroughness } from "./ask-portal.js";
import type { SnapshotSource } from "./snapshot-source.js";

/** Whether manifests cannot be resolved or judged without knowing which value lies under which. */
export function needsHierarchy(manifests: Declarations): boolean {
  return manifests.hierarchy.length + manifests.rules.length > 0 || usesUnder(manifests);
}

/** The snapshot with every dimension, its people, and the hierarchy. A declared one that has errors is not used. */
export async function loadHierarchy(
  source: SnapshotSource,
  listed: Snapshot,
  { hierarchy }: Declarations,
  options: Naming & { thoroughness: Thoroughness },
  problems: Problems,
): Promise<Snapshot> {
  const wide = await source.widen(listed);
  const errors = problems.errors;
  const declared = withDeclaredHierarchy(wide, hierarchy, new PortalNames(wide, options, problems), problems);
  if (!options.lenient) problems.throwIfErrors();
  return source.withPeople(problems.errors > errors ? wide : declared, options.thoroughness, problems);
}

/** The snapshot with only the hierarchy that the portal's lists tell, so that other manifests can declare theirs. */
export function withoutDeclaredHierarchy(snapshot: Snapshot): Snapshot {
  return { ...snapshot, hierarchy: { ...snapshot.hierarchy, levels: levelsIn(snapshot.directory, snapshot.live) } };
}
