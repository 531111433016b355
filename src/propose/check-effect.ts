import { editFailed } from "../edit/file-draft.js";
import { type Access, isNothing, type Surplus, sameAccess, sumAccess, surplus } from "../model/access.js";
import { accessWords } from "../model/access-words.js";
import type { Catalog } from "../model/catalog.js";
import { groupBy } from "../model/collections.js";
import { type DesiredState, desiredAccess, targetOf } from "../model/desired-state.js";
import { holderOf, isDimensionGone, isHolderGone } from "../model/directory.js";
import { type EditNote, noteAt } from "../model/edit-result.js";
import { type HolderId, type HolderKey, holderKey, holderLabel } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import { label } from "../model/named.js";
import { Problems } from "../model/problems.js";
import { resolveManifests } from "../resolve/resolve-manifests.js";
import type { Workspace } from "../resolve/workspace.js";
import type { EditEffect } from "./judge-edit.js";
import { accessDuring, type DatedGrant, grantsTo, outcomesOn, peopleAffected, visibleAccess } from "./outcomes.js";
import { desiredOn, type ExpectedChange, type Proposal } from "./proposal.js";

/** Compares what edited manifests mean with what a proposal expects of them. */

type Released = EditNote<"released">;

const MOST_VALUES = 6;

/**
 * Throws if an apply would leave anyone with other access than before, except as expected. A holder may also lose what
 * it kept only because a name was in doubt, and the notes say so.
 */
export function checkEffect(before: Workspace, after: Workspace, proposal: Proposal): Released[] {
  const { directory, live } = before.snapshot;
  const expected = groupBy(proposal.expected, ({ dimension }) => dimension);
  const dimensions = new Set([...before.desired, ...after.desired].map(({ dimension }) => dimension.id));
  const withoutLock = grantedWithoutLock(before);
  const notes: Released[] = [];
  for (const id of new Set([...dimensions, ...expected.keys()])) {
    if (isDimensionGone(directory, id)) continue;
    const [old, now] = [desiredOn(before, id), desiredOn(after, id)];
    const [was, willBe] = [outcomesOn(before, id), outcomesOn(after, id)];
    const changes = new Map(expected.get(id)?.map((change) => [holderKey(change.holder), change]));
    const holders = new Map<HolderKey, HolderId>([
      ...holdingsOn(live, id),
      ...(old?.holders ?? []),
      ...(now?.holders ?? []),
      ...Array.from(changes, ([key, { holder }]) => [key, holder] as const),
    ]);
    for (const [key, holder] of holders) {
      if (old?.gone.holders.has(key) || isHolderGone(directory, holder)) continue;
      const who = (): string =>
        `${holderLabel(holderOf(directory, holder))} on ${label(directory.dimension.named(id))}`;
      const [change, wanted] = [changes.get(key), old?.holders.get(key)];
      const inDoubt = wanted?.target !== undefined;
      if (change ? !isAsExpected(change, after) : !inDoubt && !lastsAsLong(holder, id, before, after)) {
        throw editFailed(`the grants to ${who()} would not be as intended`);
      }

      const [had, has] = [was(holder), willBe(holder)];
      if (sameAccess(had, has) || change?.may === "gain or lose") continue;
      // What a name in doubt held back goes ahead once the doubt is gone, but only as far as it would with no lock.
      const most = inDoubt ? sumAccess([had ?? [], withoutLock(id, holder) ?? []].flat()) : had;
      if (change?.may !== "gain" && !isNothing(surplus(has, most))) throw editFailed(`${who()} would gain access`);
      const lost = surplus(had, has);
      if (isNothing(lost) || change?.may === "lose") continue;
      if (!old || !inDoubt) throw editFailed(`${who()} would lose access`);
      const what = partWords(lost, directory.values(id));
      const message = `The next apply takes from ${who()} what it kept while a name was in doubt: ${what}`;
      notes.push(noteAt("released", wanted.namedAt[0] ?? old.place, message));
    }
  }
  return notes;
}

/** Throws if a person would see or edit anything else than before. */
export function checkSamePeople({ applied, changes }: EditEffect): void {
  const [user] = peopleAffected(applied, changes);
  if (user !== undefined) throw editFailed(`${label(applied.directory.user.named(user))} would have other access`);
}

/** "all values", "EMEA, APAC, can edit" or "the right to edit". */
export function partWords({ scope, edit, values }: Surplus, catalog: Catalog): string {
  if (edit && values.length === 0 && (scope ?? "specific") === "specific") return "the right to edit";
  return accessWords({ scope: scope ?? "specific", edit, values: values.map(catalog.named) }, MOST_VALUES);
}

/** A holder whose name is in doubt keeps access that its grants do not show, so its target counts too. */
function isAsExpected({ dimension, holder, granted }: ExpectedChange, after: Workspace): boolean {
  if (granted === undefined) return true;
  const wanted = desiredOn(after, dimension)?.holders.get(holderKey(holder));
  const visible = (access: Access | null): Access | null => visibleAccess(after, dimension, access);
  const readings = wanted ? [desiredAccess(wanted.grants), targetOf(wanted)] : [null];
  return readings.some((access) => sameAccess(visible(access), visible(granted)));
}

/** Whether a holder's grants give the same as before at each time to come at which one starts or ends. */
function lastsAsLong(holder: HolderId, dimension: number, before: Workspace, after: Workspace): boolean {
  const [old, now] = [grantsTo(holder, desiredOn(before, dimension)), grantsTo(holder, desiredOn(after, dimension))];
  const times = new Set([...old, ...now].flatMap(({ starts, expires }) => [starts ?? [], expires ?? []].flat()));
  const at = (time: number, grants: readonly DatedGrant[]): Access | null =>
    visibleAccess(after, dimension, accessDuring(grants, time, time));
  return [...times].every((time) => time <= before.snapshot.time || sameAccess(at(time, old), at(time, now)));
}

/** What the manifests and the portal's present names give each holder. */
function grantedWithoutLock({
  manifests,
  snapshot,
}: Workspace): (dimension: number, holder: HolderId) => Access | null {
  let desired: DesiredState | undefined;
  return (id, holder) => {
    desired ??= resolveManifests(manifests, snapshot, { lenient: true }, new Problems());
    return desiredAccess(
      desired.find(({ dimension }) => dimension.id === id)?.holders.get(holderKey(holder))?.grants ?? [],
    );
  };
}
