/** A Power User may call the API only on dimensions that they can edit, so a run can take its own rights away. */
import { groupBy } from "../model/collections.js";
import { type Diagnostic, errorOf } from "../model/diagnostic.js";
import { callerMayBeAdmin } from "../model/directory.js";
import { type HolderId, holderKey } from "../model/holder.js";
import { holdingsOn, type LiveState } from "../model/live-state.js";
import { label, type Named } from "../model/named.js";
import type { Change } from "../model/plan.js";
import type { Snapshot } from "../model/snapshot.js";
import { firstFew } from "../model/words.js";
import { HoldBack } from "./hold-back.js";
import { type Stage, stepsOf } from "./order.js";
import { givesEdit, holderOnDimension, takesEdit } from "./step.js";

/** The user that a run signs in as, where that is no Admin. */
export interface Operator {
  /** Null where nothing tells who it is. */
  user: Named | null;
  /** The user and their groups. */
  holders: HolderId[];
}

/** `name` is a username or an email. Null for an Admin, and for anyone who may well be one. */
export function findOperator(name: string | undefined, snapshot: Snapshot): Operator | null {
  const { directory } = snapshot;
  const text = name?.trim() ?? "";
  const named = text ? directory.user.find("name", text) : [];
  const [user, other] = named.length > 0 || !text ? named : directory.user.find("email", text);
  if (!user || other) return callerMayBeAdmin(directory) ? null : { user: null, holders: [] };
  if (user.type === "admin" || (user.type === undefined && callerMayBeAdmin(directory) && !user.ordinary)) return null;
  return operatorWith(user.id, snapshot);
}

export function operatorWith(id: number, { directory, membership }: Snapshot): Operator {
  return { user: directory.user.named(id), holders: membership.holdersOf(id) };
}

/** Stages that are sent wave by wave. One batch ends before the next begins. */
export type Batch = readonly Stage[];

/**
 * The plan's own order, unless that may cost the run its edit access too early. Then the calls that take edit away
 * wait, and with them every call that would be held back had they failed: so the promises hold as they do after a
 * failure and a second run.
 */
export function sendingOrder(
  changes: readonly Change[],
  stages: Batch,
  snapshot: Snapshot,
  operator: Operator | null,
): Batch[] {
  if (!operator || (operator.user && selfLockouts([stages], snapshot.live, operator).length === 0)) return [stages];
  const holdBack = new HoldBack(changes, snapshot, null);
  const own = new Set(operator.holders.map(holderKey));
  const risky = ({ change, steps }: Stage): boolean =>
    (!operator.user || own.has(holderKey(change.holder))) && steps.some(takesEdit);

  const waiting = new Set<Change>();
  const [first, later, last]: [Stage[], Batch[], Stage[]] = [[], [], []];
  for (const wave of groupBy(stages, (stage) => stage.wave).values()) {
    const [before, withRisk]: [Stage[], Stage[]] = [[], []];
    const atRisk = new Set<Change>();
    for (const stage of wave) {
      const { change, steps } = stage;
      if (risky(stage) && change.before?.scope === change.after?.scope) last.push(stage);
      else if (risky(stage) || atRisk.has(change)) {
        withRisk.push(stage);
        atRisk.add(change);
        waiting.add(change);
      } else if (waiting.has(change) || steps.some((step) => holdBack.reason(step) !== null)) {
        before.push(stage);
        waiting.add(change);
      } else first.push(stage);
    }
    for (const step of stepsOf([...before, ...withRisk])) holdBack.undone(step);
    later.push(before, withRisk);
  }
  return [first, ...later, last].filter((batch) => batch.length > 0);
}

/** Edit may move between the operator's holders, the new one first. */
export function selfLockouts(batches: readonly Batch[], live: LiveState, operator: Operator | null): Diagnostic[] {
  if (!operator?.user) return [];
  const { user, holders } = operator;
  const own = new Set(holders.map(holderKey));
  const waves = batches.flatMap((batch) => [...groupBy(batch, (stage) => stage.wave).values()]);
  const ownSteps = waves.flatMap((stages, turn) =>
    stepsOf(stages.filter(({ change }) => own.has(holderKey(change.holder)))).map((step) => ({ step, turn })),
  );
  return [...groupBy(ownSteps, ({ step }) => step.change.dimension.id)].flatMap(([id, onDimension]) => {
    const sources = [...own].filter((key) => holdingsOn(live, id).get(key)?.mapping?.edit);
    const losses = onDimension.filter(({ step }) => takesEdit(step));
    const last = losses.at(-1);
    const gain = onDimension.find(({ step }) => givesEdit(step));
    if (!last || losses.length < sources.length || (gain && gain.turn < last.turn)) return [];
    const message = `The plan takes edit access on ${label(last.step.change.dimension)} from ${label(user)}, who runs it`;
    const hint = gain
      ? "It cannot safely give the new edit right first. Apply that grant, then take the old one away in a second run."
      : 'Keep "edit: true" for that user or one of their groups, or run as an Admin.';
    return errorOf("self-lockout", message, hint);
  });
}

/** Says when the guard cannot work. */
export function uncheckedLockout(stages: Batch, operator: Operator | null): Diagnostic[] {
  const taking = operator?.user === null ? stepsOf(stages).filter(takesEdit) : [];
  if (taking.length === 0) return [];
  const from = firstFew(taking, 5, ({ change }) => holderOnDimension(change));
  const message = `The plan takes edit access from ${from}, and dimsync cannot tell whether that locks this account out`;
  const hint =
    "Set DIMSYNC_USER to this account's username: an email does not always tell. Such calls go as late as is safe.";
  return [{ severity: "warning", code: "lockout-unchecked", message, hint }];
}
