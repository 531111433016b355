import type { Declarations } from "../../manifest/manifest.js";
import { valuesWithSource } from "../../model/hierarchy.js";
import type { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { usesUnder } from "../../resolve/dimensions-used.js";
import { type Naming, PortalNames } from "../../resolve/portal-names.js";
import { withDeclaredHierarchy } from "../../resolve/resolve-hierarchy.js";
import { type Thoroughness, withLearnedHierarchy } from "./ask-portal.js";
import type { SnapshotSource } from "./snapshot-source.js";

/** Whether manifests cannot be resolved or judged without knowing which value lies under which. */
export function needsHierarchy(manifests: Declarations): boolean {
  return manifests.hierarchy.length + manifests.rules.length > 0 || usesUnder(manifests);
}

/** The snapshot with every dimension, its people, and the hierarchy. A declared one that has errors is not used. */
export async function loadHierarchy(
  source: SnapshotSource,
  listed: Snapshot,
  manifests: Declarations,
  options: Naming & { thoroughness: Thoroughness },
  problems: Problems,
): Promise<Snapshot> {
  const wide = await source.widen(listed);
  const errors = problems.errors;
  const declared = withDeclaredHierarchy(wide, manifests.hierarchy, new PortalNames(wide, options, problems), problems);
  if (!options.lenient) problems.throwIfErrors();
  const mustLearn = (manifests.rules.length > 0 || usesUnder(manifests)) && !tellsEveryParent(wide);
  const thoroughness = mustLearn ? "thorough" : options.thoroughness;
  return source.withPeople(problems.errors > errors ? wide : declared, thoroughness, problems);
}

/** Nothing can be learned of a dimension that nobody inherits. */
function tellsEveryParent({ directory, hierarchy, live }: Snapshot): boolean {
  return [...live].every(([id, holdings]) => {
    const told = valuesWithSource(hierarchy.levels.get(id), "told").length;
    const isInherited = [...holdings.values()].some(({ mapping }) => mapping?.scope === "inherited");
    return !isInherited || told === [...directory.values(id).all()].length;
  });
}

/** The snapshot without what manifests declare of the hierarchy, so that other manifests can declare theirs. */
export function withoutDeclaredHierarchy(snapshot: Snapshot): Snapshot {
  return withLearnedHierarchy({ ...snapshot, hierarchy: { ...snapshot.hierarchy, declared: new Map() } });
}
