import { dirname, relative, resolve, sep } from "node:path";
import { peopleEffects } from "../../effective/people-effects.js";
import { isManifestName } from "../../files/manifest-links.js";
import { failure } from "../../model/diagnostic.js";
import type { Destination } from "../../propose/new-entry.js";
import { desiredOn, type Proposal } from "../../propose/proposal.js";
import type { Workspace } from "../../resolve/workspace.js";
import { KINDS } from "../check-options.js";
import { expectedByManifests } from "../load/expected.js";
import { loadWorkspace } from "../load/load-workspace.js";
import type { SnapshotSource } from "../load/snapshot-source.js";
import { type AccessEditOptions, snapshotTimeOf } from "../options.js";
import { newFilesIn } from "./generated-files.js";
import { runEdit, withPeople } from "./run-edit.js";

/** The steps that `grant`, `revoke` and the collecting of a review share. */

export const SELECTOR_KINDS = {
  users: KINDS.NAMES,
  groups: KINDS.NAMES,
  values: KINDS.NAMES,
  scope: KINDS.TEXT,
  edit: KINDS.FLAG,
  dryRun: KINDS.FLAG,
};

/** A name that is unknown elsewhere in the manifests must not stop a grant, and still less a revocation. */
export async function loadForAccessEdit(source: SnapshotSource, options: AccessEditOptions): Promise<Workspace> {
  const { connection, paths, signal } = options;
  const workspace = await loadWorkspace(source, { connection, paths, signal, skipMissing: true, forEdit: true });
  return withPeople(source, workspace, true);
}

/** Throws unless the lists are whole for the dimensions that an edit is about, including those that nothing manages. */
export async function confirmDimensions(
  source: SnapshotSource,
  workspace: Workspace,
  requests: readonly { dimension: number }[],
): Promise<void> {
  const ids = [...new Set(requests.map(({ dimension }) => dimension))];
  await source.confirm(
    workspace.snapshot,
    ids.filter((id) => !desiredOn(workspace, id)),
  );
  await source.confirmLists(workspace.snapshot, expectedByManifests(workspace, ids, "all"));
}

/** New manifests go into the first folder of the run, or beside its first file. */
export function destinationOf(workspace: Workspace, file?: string): Destination {
  const { paths, manifests, locks } = workspace;
  const folders = paths.filter((path) => !isManifestName(path));
  const files = newFilesIn(folders[0] ?? dirname(paths[0] ?? "."), locks);
  if (file === undefined) return { files };

  const known = manifests.files.find((each) => resolve(each) === resolve(file));
  if (known) return { files, file: known };
  if (!isManifestName(file))
    throw failure("usage", `${file} is not a manifest`, "Give --file a name that ends in .yaml.");
  const folder = folders.find((each) => resolve(file).startsWith(resolve(each) + sep));
  if (folder !== undefined) return { files, file: newFilesIn(folder, locks).path(relative(folder, file)) };
  throw failure(
    "usage",
    `${file} is not among the manifests of this run`,
    `Choose a file under ${paths.join(" or ")}.`,
  );
}

/** Runs the edit, and tells what it means for people. Of the warnings, it keeps those that the edit brings. */
export async function runAccessEdit<Done extends string, Left extends string>(
  workspace: Workspace,
  proposal: Proposal<Done, Left>,
  { dryRun, signal, snapshot }: AccessEditOptions,
) {
  const { result, after, effect, notes } = await runEdit(workspace, proposal, { dryRun, signal });
  const { changes, applied } = effect();
  const old = new Set(workspace.problems.result().diagnostics.map(({ message }) => message));
  const warnings = result.warnings.filter(({ message }) => !old.has(message));
  const people = peopleEffects(changes, applied);
  return { after, result: { ...result, warnings, omittedWarnings: 0, people, notes, ...snapshotTimeOf(snapshot) } };
}
