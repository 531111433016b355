import { keyOf, type LockedName, NO_LOCK, withRemembered } from "../../manifest/lock.js";
import { parseMergedLock } from "../../manifest/lock-parse.js";
import type { Diagnostic } from "../../model/diagnostic.js";
import type { TidyResult } from "../../model/edit-result.js";
import { Problems } from "../../model/problems.js";
import { quoted } from "../../model/words.js";
import { statesOf } from "../../propose/proposal.js";
import { proposeTidy } from "../../propose/tidy.js";
import { match } from "../../resolve/match.js";
import type { Workspace } from "../../resolve/workspace.js";
import { checkPortalOptions, KINDS } from "../check-options.js";
import { type LoadOptions, loadWorkspace } from "../load/load-workspace.js";
import { resolveFiles } from "../load/resolve-files.js";
import { type SnapshotSource, withSource } from "../load/snapshot-source.js";
import type { ManifestOptions, PortalOptions } from "../options.js";
import { newFilesIn } from "./generated-files.js";
import { runEdit, withPeople } from "./run-edit.js";

export interface TidyOptions extends ManifestOptions, PortalOptions {
  /** Writes nothing. */
  check?: boolean | undefined;
  /** Also takes disabled users out of the grants. */
  disabled?: boolean | undefined;
  /** Also removes what a table grants too. */
  repeats?: boolean | undefined;
  /** Also removes the direct grants that a group's permanent grant covers. */
  redundant?: boolean | undefined;
  /** Names to follow, or to let mean a newcomer, although that gives access. */
  accept?: readonly string[] | undefined;
}

/** The result's notes say more about these than a warning does. */
const TOLD_IN_NOTES =
  /^(?:unknown-(?:dimension|group|user|value)|ambiguous-name|reference-mismatch|renamed|name-taken|name-gone)$/;

/** Follows renames, removes gone names and ended grants, and writes the lock and the editor's schema. */
export async function tidy(options: TidyOptions): Promise<TidyResult> {
  checkPortalOptions(options, { check: KINDS.FLAG, redundant: KINDS.FLAG });
  const {
    connection,
    paths,
    dimensions,
    signal,
    onProgress,
    check,
    disabled = false,
    repeats = false,
    redundant = false,
    accept = [],
  } = options;
  const loading: LoadOptions = {
    connection,
    paths,
    dimensions,
    signal,
    onProgress,
    lenient: true,
    forEdit: true,
    checkLists: redundant ? "all" : "expired",
  };
  const { workspace, conflicts } = await withSource(options, async (source) => {
    const settled = await settleLocks(source, await loadWorkspace(source, loading));
    return { ...settled, workspace: await withPeople(source, settled.workspace, redundant) };
  });
  const proposal = proposeTidy(
    workspace,
    { disabled, repeats, redundant, accept, conflicts },
    newFilesIn(".", workspace.locks),
  );
  const { result } = await runEdit(workspace, proposal, {
    dryRun: check,
    signal,
    // A run on some dimensions has not read the values of the others.
    refresh: dimensions ? "lock" : "lock and schema",
    // Unasked, it only lets through what the manifests say already, and the plan judges that.
    onlyWarn: accept.length === 0,
  });
  const strays = proposal.strays.map((name): Diagnostic => {
    const message = `Nothing waits to be accepted as ${quoted(name)}`;
    return { severity: "warning", code: "usage", message, hint: "Give the name as the manifest has it." };
  });
  return { ...result, warnings: [...strays, ...result.warnings.filter(({ code }) => !TOLD_IN_NOTES.test(code))] };
}

/**
 * Reads a lock that holds a merge conflict, with or without its markers, and throws for any other error. Where the sides
 * give a name different ids, it keeps one that does not have the name today, so that the name gives nothing unasked.
 */
async function settleLocks(
  source: SnapshotSource,
  read: Workspace,
): Promise<{ workspace: Workspace; conflicts: Set<string> }> {
  const { snapshot, locks, resolving, problems } = read;
  const conflicts = new Set<string>();
  const choose = (lines: LockedName[]): LockedName | undefined => {
    const { subject, dimension, spelling } = lines[0] as LockedName;
    conflicts.add(keyOf({ subject, dimension, spelling }));
    const now = match(statesOf(read).catalog(subject, dimension), spelling);
    return lines.toSorted((a, b) => a.id - b.id).find(({ id }) => !("id" in now) || id !== now.id);
  };
  const files = locks.files.map((each) => {
    return each.lock || !each.bytes ? each : { ...each, lock: parseMergedLock(each.file, each.bytes, choose) };
  });
  const merged = files.filter((each, at) => each.lock && !locks.files[at]?.lock);
  const isSettled = ({ severity, file }: Diagnostic): boolean =>
    severity !== "error" || merged.some((each) => each.file === file);
  if (merged.length === 0 || !problems.result().diagnostics.every(isSettled)) problems.throwIfErrors();
  if (merged.length === 0) return { workspace: read, conflicts };

  const lock = merged.reduce((sum, each) => withRemembered(each.lock ?? NO_LOCK, sum), locks.lock);
  const options = { ...resolving, ruleProblems: new Problems() };
  const again = await resolveFiles(
    source,
    snapshot,
    { ...read, locks: { ...locks, files, lock } },
    options,
    new Problems(),
  );
  again.problems.throwIfErrors();
  return { workspace: { ...again, chosen: read.chosen }, conflicts };
}
