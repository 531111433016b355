import { pathExists } from "../../files/path-exists.js";
import type { Code } from "../../model/codes.js";
import type { DesiredState } from "../../model/desired-state.js";
import { DimsyncError } from "../../model/diagnostic.js";
import { Problems } from "../../model/problems.js";
import type { Rule } from "../../model/rule.js";
import { hasRowsOf, knownDimensions, type Snapshot } from "../../model/snapshot.js";
import { type ManifestOptions, pathsOf } from "../options.js";
import { readFiles } from "./read-files.js";
import { resolveFiles } from "./resolve-files.js";
import type { SnapshotSource } from "./snapshot-source.js";

export interface DeclaredOptions {
  /**
   * For a snapshot that is to be kept: the grants are not resolved, and nothing is noted of them.
   * @internal
   */
  hierarchyOnly?: boolean | undefined;
}

export interface Declared {
  snapshot: Snapshot;
  /** Null without manifests. */
  desired: DesiredState | null;
  rules: Rule[];
}

/** An unknown user or value is left out: one has usually just left. */
const UNRESOLVED: ReadonlySet<Code> = new Set([
  "unknown-dimension",
  "unknown-group",
  "ambiguous-name",
  "reference-mismatch",
  "empty-pattern",
  "unknown-hierarchy",
]);

/**
 * The manifests, for a command that asks who sees what, and the snapshot with its people and its hierarchy checked.
 * Manifests that nobody asked for must not stand between someone and an answer, so their faults are only noted.
 */
export async function readDeclared(
  source: SnapshotSource,
  listed: Snapshot,
  options: ManifestOptions & DeclaredOptions,
): Promise<Declared> {
  const paths = pathsOf(options);
  const asked = paths === options.paths;
  if (!asked && (!paths.some(pathExists) || (options.hierarchyOnly && tellsEveryParent(listed)))) {
    return { snapshot: await source.withPeople(listed, "thorough"), desired: null, rules: [] };
  }
  const problems = new Problems();
  const files = await readFiles(paths, problems, { portal: source.url, signal: options.signal });
  // An old snapshot lacks names that the manifests have gained since.
  const only = new Set(options.hierarchyOnly ? [] : knownDimensions(listed).filter((id) => hasRowsOf(listed, id)));
  const { snapshot, desired, rules } =
    problems.errors > 0
      ? { snapshot: await source.withPeople(listed, "thorough"), desired: [], rules: [] }
      : await resolveFiles(
          source,
          listed,
          files,
          {
            lenient: true,
            only,
            thoroughness: options.hierarchyOnly ? "exhaustive" : "thorough",
            ruleProblems: options.hierarchyOnly ? new Problems() : undefined,
          },
          problems,
        );
  if (asked) problems.throwIfErrors();
  if (options.hierarchyOnly && problems.errors === 0) return { snapshot, desired: null, rules: [] };
  const { diagnostics } = problems.result();
  if (problems.errors === 0) {
    const skipped = diagnostics.find(({ code }) => UNRESOLVED.has(code));
    const gaps = skipped
      ? [
          `Some names in the manifests do not resolve, so their grants count as undeclared and their rules cover less. The first: ${skipped.message}.`,
        ]
      : [];
    return { snapshot: { ...snapshot, missing: [...snapshot.missing, ...gaps] }, desired, rules };
  }
  const { message } = new DimsyncError(diagnostics);
  const result = options.hierarchyOnly
    ? "any hierarchy in them was not used for the snapshot"
    : "nothing is said of what declares a grant";
  const gap = `The manifests in ${paths.join()} have errors, so ${result}. The first: ${message}.`;
  return { snapshot: { ...snapshot, missing: [...snapshot.missing, gap] }, desired: null, rules: [] };
}

function tellsEveryParent({ directory, hierarchy }: Snapshot): boolean {
  return [...directory.dimension.all()].every(({ id }) => {
    const level = hierarchy.levels.get(id);
    return level?.parent === null || level?.parents.size === [...directory.values(id).all()].length;
  });
}
