import { isNothing, surplus } from "../../model/access.js";
import { type DesiredState, desiredAccess } from "../../model/desired-state.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import type { Directory } from "../../model/directory.js";
import type { AdoptResult } from "../../model/edit-result.js";
import { type Holder, perKind } from "../../model/holder.js";
import { counted } from "../../model/words.js";
import { proposeAdopt } from "../../propose/adopt.js";
import { termsOf } from "../../propose/dates.js";
import { findNamed } from "../../resolve/find-named.js";
import type { Workspace } from "../../resolve/workspace.js";
import { checkSourceOptions, KINDS } from "../check-options.js";
import { loadWorkspace } from "../load/load-workspace.js";
import { withSource } from "../load/snapshot-source.js";
import { type ManifestOptions, type SourceOptions, snapshotTimeOf } from "../options.js";
import { runEdit, withPeople } from "./run-edit.js";

export interface AdoptOptions extends ManifestOptions, SourceOptions {
  /** Only these users and `groups`, by name or as `id:53`. */
  users?: readonly string[] | undefined;
  groups?: readonly string[] | undefined;
  /** Goes on what is added. */
  reason?: string | undefined;
  /** A date, or a span such as `2 weeks`. It goes on what is added. Only with it is the access of an expired grant taken in. */
  expires?: string | undefined;
  /** Writes nothing. */
  dryRun?: boolean | undefined;
}

/** Makes the manifests say what the portal has. It writes nothing to the portal. */
export async function adopt(options: AdoptOptions): Promise<AdoptResult> {
  checkSourceOptions(options, { dryRun: KINDS.FLAG, users: KINDS.NAMES, groups: KINDS.NAMES });
  const { dryRun, signal, snapshot } = options;
  const terms = termsOf(options, Date.now());
  const workspace = await withSource(options, async (source) =>
    withPeople(source, await loadWorkspace(source, { ...options, forEdit: true }), false),
  );
  const proposal = proposeAdopt(workspace, chosenBy(options, workspace.snapshot.directory), terms);
  const ruleHint = "Leave that access out with --user, --group or --dimension, or add a waiver to the rule.";
  const { result, after } = await runEdit(workspace, proposal, { dryRun, signal, ruleHint, refresh: "lock" });
  const newer = snapshot ? warnOfNewerGrants(workspace.desired, after.desired) : [];
  return {
    ...result,
    warnings: [...newer, ...warnOfCopies(workspace), ...result.warnings],
    ...snapshotTimeOf(snapshot),
  };
}

/** A manifest outside the run's paths that shares no lock with it may be for another portal, so its grants do not count. */
function warnOfCopies({ problems }: Workspace): Diagnostic[] {
  const others = problems.result().diagnostics.filter(({ code }) => code === "other-file");
  const message = "This file accounts for access that adopt takes for drift, and may copy";
  return Array.from(new Map(others.map((one) => [one.file, { ...one, message }])).values());
}

/** A snapshot cannot know of the grants that were written after it. */
function warnOfNewerGrants(before: DesiredState, after: DesiredState): Diagnostic[] {
  const losing = before.flatMap(({ dimension, holders }) => {
    const now = after.find((each) => each.dimension.id === dimension.id)?.holders;
    return [...holders].filter(([key, { grants }]) => {
      return !isNothing(surplus(desiredAccess(grants), desiredAccess(now?.get(key)?.grants ?? [])));
    });
  });
  if (losing.length === 0) return [];
  const message = `This takes access from ${counted(losing.length, "holder")} because the snapshot lacks it, but it may have been approved since`;
  const hint = "Read the patch. To keep later grants, run this on a branch from the commit of that time, and merge it.";
  return [{ severity: "warning", code: "newer-grants", message, hint }];
}

function chosenBy(options: AdoptOptions, directory: Directory): (holder: Holder) => boolean {
  if (!options.users && !options.groups) return () => true;
  const ids = perKind((kind) => new Set(options[`${kind}s`]?.map((name) => findNamed(kind, directory[kind], name))));
  return ({ kind, id }) => ids[kind].has(id);
}
