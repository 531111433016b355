import { rootName } from "../../files/find-root.js";
import { writeStateText } from "../../files/state-file.js";
import { keyOf, LOCK_NAME, type LockLine, portalKey } from "../../manifest/lock.js";
import type { Applied } from "../../model/applied.js";
import { ACCESS_FOLDER } from "../../model/ci.js";
import { desiredAccess } from "../../model/desired-state.js";
import { type Diagnostic, diagnosticOf } from "../../model/diagnostic.js";
import { listedOnly } from "../../model/directory.js";
import type { HolderKey } from "../../model/holder.js";
import type { LiveState } from "../../model/live-state.js";
import type { Plan } from "../../model/plan.js";
import { updatedLock } from "../../resolve/update-lock.js";
import type { Workspace } from "../../resolve/workspace.js";
import { rulesBefore } from "../../state/compare-applied.js";
import { declaredByPlan, type FinishedRun, recordedDimensions } from "../../state/record-run.js";
import { type FolderState, type PortalState, stateText } from "../../state/state-text.js";
import { readPortalState } from "../load/read-state.js";
import type { PreparedRun } from "./resume.js";

/** How a run ended. */
interface Ending {
  /** The rows that were read back, or that needed no change. */
  live: LiveState | null;
  ok: boolean;
  commit: string | undefined;
}

/** Records what a run left in place. The calls have been made by now, so a failure is only a warning. */
export async function saveState(prepared: PreparedRun, ending: Ending): Promise<Diagnostic[]> {
  const { portal } = prepared.plan;
  try {
    await writeStateText(portal, stateText(portal, recorded(readPortalState(portal), prepared, ending)));
    return [];
  } catch (error) {
    const message = `What this run applied was not recorded: ${diagnosticOf(error).message}`;
    const hint =
      "Until a run can record it, drift cannot tell who changed what, and --no-regrant goes by an older record.";
    return [{ severity: "warning", code: "state-not-saved", message, hint }];
  }
}

function recorded(state: PortalState, prepared: PreparedRun, ending: Ending): PortalState {
  const { plan, snapshot, workspace, undoes, saved } = prepared;
  const onlyChanges = undoes !== undefined || plan.expiredOnly === true;
  const seesEveryGrant = workspace !== undefined && !onlyChanges && isComplete(workspace);
  const run: FinishedRun = {
    plan,
    time: new Date().toISOString(),
    before: snapshot.live,
    after: ending.live,
    declared: workspace && !saved && !onlyChanges ? declaredIn(workspace) : declaredByPlan(plan, snapshot, onlyChanges),
    seesEveryGrant: seesEveryGrant && !saved,
    listsWithheld: !onlyChanges,
  };
  const next = new Map(state);
  for (const folder of foldersOf(state, prepared)) {
    const old = state.get(folder) ?? NOTHING_APPLIED;
    const dimensions = recordedDimensions(old.dimensions, run);
    const isWhole = seesEveryGrant && workspace.chosen === null;
    next.set(folder, {
      ...old,
      time: run.time,
      dimensions,
      ...(snapshot.members === "whole" && { memberCounts: snapshot.membership.counts() }),
      ...(workspace && { names: namesIn(workspace, old.names, isWhole ? dimensions : null) }),
      ...(workspace && !onlyChanges && ending.ok && judgesIn(workspace, old, plan, ending.commit ?? null)),
    });
  }
  return next;
}

const NOTHING_APPLIED: FolderState = {
  time: "",
  commit: null,
  dimensions: new Map(),
  names: [],
  rules: [],
  earlierRules: [],
};

/** A rollback, or a saved plan away from its manifests, concerns whichever manifests manage its dimensions. */
function foldersOf(state: PortalState, { plan, workspace, undoes }: PreparedRun): string[] {
  if (workspace) return [rootName(workspace.paths, LOCK_NAME)];
  const known = [...state].filter(([, { dimensions }]) =>
    plan.dimensions.some(({ dimension }) => dimensions.has(dimension.id)),
  );
  return known.length > 0 || undoes !== undefined ? known.map(([folder]) => folder) : [ACCESS_FOLDER];
}

function isComplete({ manifests, problems }: Workspace): boolean {
  return problems.errors === 0 && manifests.others.files.length === 0;
}

function declaredIn({ desired }: Workspace): FinishedRun["declared"] {
  const byId = new Map(desired.map(({ dimension, holders }) => [dimension.id, holders]));
  return (dimension, holder) => desiredAccess(byId.get(dimension)?.get(holder)?.grants ?? []);
}

/**
 * The names that are in use. Given what a whole run left in place, the others are dropped, apart from those of holders
 * who still have access: a later run must know that they were not renamed.
 */
function namesIn(
  { manifests, snapshot, locks }: Workspace,
  old: readonly LockLine[],
  left: Applied["dimensions"] | null,
): LockLine[] {
  const listed = { ...snapshot, directory: listedOnly(snapshot.directory) };
  const used = updatedLock(manifests, listed, locks.lock, { prune: true }).get(portalKey(snapshot.portal)) ?? [];
  const holders = new Set([...(left?.values() ?? [])].flatMap((dimension) => [...dimension.holders.keys()]));
  const kept = old.filter(
    (line) => !left || (line.subject !== "pattern" && holders.has(`${line.subject}:${line.id}` as HolderKey)),
  );
  // A table that lags behind may come to use a holder's present name only after the next rename.
  const present = used.flatMap((line): LockLine[] => {
    if (line.subject !== "user" && line.subject !== "group") return [];
    const name = listed.directory[line.subject].get(line.id)?.name;
    return name && line.spelling.name !== undefined ? [{ ...line, spelling: { name } }] : [];
  });
  return [...new Map([...present, ...kept, ...used].map((line) => [keyOf(line), line])).values()];
}

/** The rules that judge the next merge too. A run with an error may have missed some, so the last sound ones stay. */
function judgesIn(
  workspace: Workspace,
  old: Applied,
  plan: Plan,
  commit: string | null,
): Pick<Applied, "commit" | "rules" | "earlierRules"> {
  const { rules, manifests, chosen, faultyRules } = workspace;
  const isPart = chosen !== null || manifests.others.files.length > 0;
  const holdsBack = plan.withheld?.some(({ cause }) => cause === "rule");
  return {
    commit: isPart ? old.commit : commit,
    rules: faultyRules === null ? rules : old.rules,
    earlierRules: holdsBack ? rulesBefore(old, commit) : [],
  };
}
