import { mayHoldRules } from "../../manifest/unread-files.js";
import type { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { PortalNames } from "../../resolve/portal-names.js";
import { type ResolveOptions, resolveManifests } from "../../resolve/resolve-manifests.js";
import { resolveRules } from "../../resolve/resolve-rules.js";
import { type Files, resolveAgain, type Workspace } from "../../resolve/workspace.js";
import type { Thoroughness } from "./ask-portal.js";
import { loadHierarchy, needsHierarchy } from "./load-hierarchy.js";
import type { SnapshotSource } from "./snapshot-source.js";

export interface ResolveFilesOptions extends Omit<ResolveOptions, "lock"> {
  /** Reads the people and the hierarchy this thoroughly, even where the manifests do not need them. */
  thoroughness?: Thoroughness | undefined;
  /** Takes the faults in rules, for a run that they must not stop. */
  ruleProblems?: Problems | undefined;
}

/** The steps from files and the portal's lists to a workspace, in the one order that every command uses. */
export async function resolveFiles(
  source: SnapshotSource,
  listed: Snapshot,
  files: Files,
  { thoroughness, ruleProblems, ...options }: ResolveFilesOptions,
  problems: Problems,
): Promise<Workspace> {
  const { manifests, locks } = files;
  const resolving = { ...options, lock: locks.lock };
  const stopAtErrors = (): void => (options.lenient ? undefined : problems.throwIfErrors());
  let snapshot =
    thoroughness || needsHierarchy(manifests)
      ? await loadHierarchy(
          source,
          listed,
          manifests,
          { ...resolving, thoroughness: thoroughness ?? "quick" },
          problems,
        )
      : listed;
  let desired = resolveManifests(manifests, snapshot, resolving, problems);
  stopAtErrors();
  // Without membership, a withheld change holds back those of every group.
  if (snapshot.members === "unread" && desired.some(({ withheld }) => withheld.length > 0)) {
    snapshot = await source.withPeople(snapshot, "quick", problems);
    desired = resolveAgain({ manifests, resolving }, snapshot);
  }
  const errors = problems.errors;
  const rules = resolveRules(manifests, new PortalNames(snapshot, resolving, ruleProblems ?? problems), snapshot);
  const unresolved = problems.errors > errors ? manifests.rules.map(({ place }) => place.source.file) : [];
  const faultyRules = manifests.unread.find(mayHoldRules)?.file ?? firstWithError(unresolved, problems);
  stopAtErrors();
  const names = new PortalNames(snapshot, resolving, problems);
  return { ...files, snapshot, desired, rules, faultyRules, names, resolving, problems, narrowed: false, chosen: null };
}

function firstWithError(files: readonly string[], problems: Problems): string | null {
  if (files.length === 0) return null;
  const { diagnostics } = problems.result();
  return (
    files.find((file) => diagnostics.some((each) => each.severity === "error" && each.file === file)) ??
    files[0] ??
    null
  );
}
