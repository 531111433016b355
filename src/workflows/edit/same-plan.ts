/** `tidy` must not change what an apply leaves anyone with. */

import { editFailed } from "../../edit/file-draft.js";
import type { GrantEntry } from "../../manifest/manifest.js";
import { type Access, isNothing, sumAccess, surplus } from "../../model/access.js";
import { accessWords } from "../../model/access-words.js";
import { type DesiredDimension, type DesiredState, desiredAccess, targetOf } from "../../model/desired-state.js";
import { holderOf, isHolderGone } from "../../model/directory.js";
import { type EditNote, noteAt } from "../../model/edit-result.js";
import { type HolderId, type HolderKey, holderKey, holderLabel } from "../../model/holder.js";
import { accessOf, holdingsOn, storedFor } from "../../model/live-state.js";
import { label } from "../../model/named.js";
import { managementUnder } from "../../model/ownership.js";
import type { Place } from "../../model/place.js";
import { Problems } from "../../model/problems.js";
import type { NameUse } from "../../resolve/name-uses.js";
import { resolveManifests } from "../../resolve/resolve-manifests.js";
import type { Reading } from "./write-edits.js";

const MOST_VALUES = 6;

export function grantOf(owner: NameUse["owner"]): GrantEntry | undefined {
  return "entry" in owner ? owner.grant : undefined;
}

/**
 * A grant whose last value is gone still gives edit access or, under `listed`, has its holders' other access revoked.
 */
export function neededEmpty(read: Reading): (grant: GrantEntry) => boolean {
  const listing = new Set<Place>();
  for (const desired of read.desired.filter(({ ownership }) => ownership.manage === "listed")) {
    for (const holder of desired.holders.values()) {
      const lost = surplus(visible(heldBy(holder, desired, read), desired, read), targetOf(holder));
      if (!isNothing(lost)) for (const { place } of holder.grants) listing.add(place);
    }
  }
  return ({ edit, place }) => edit || listing.has(place);
}

function heldBy(holder: HolderId, { dimension }: DesiredDimension, { snapshot }: Reading): Access | null {
  return accessOf(storedFor(snapshot.live, { dimension, holder }));
}

/** Access without the rows and the empty mappings that show nobody anything. */
function visible(access: Access | null, { dimension }: DesiredDimension, { snapshot }: Reading): Access | null {
  if (access?.scope !== "specific") return access;
  const known = snapshot.directory.values(dimension.id);
  const values = new Set([...access.values].filter((id) => known.get(id) || known.refusal !== null));
  return values.size > 0 || access.edit ? { ...access, values } : null;
}

/**
 * Throws if an apply would leave anyone with other access than before, except as was asked. A holder may lose what it
 * kept only because a name was in doubt, and the notes say so.
 */
export function checkSamePlan(
  before: Reading,
  after: Reading,
  accepted: readonly NameUse[],
  dropped: (holder: HolderId) => boolean,
): EditNote<"released">[] {
  const { directory, live } = before.snapshot;
  const notes: EditNote<"released">[] = [];
  if (accepted.some(({ role }) => role === "hierarchy" || role === "lists")) return notes;
  const opened = new Set(accepted.flatMap(({ owner }) => grantOf(owner)?.place ?? []));
  const newcomers = new Set(
    accepted.flatMap(({ subject, state }) =>
      "newcomers" in state ? state.newcomers.map((id) => `${subject}:${id}`) : [],
    ),
  );
  const withoutLock = grantedWithoutLock(before);
  for (const now of after.desired) {
    const old = before.desired.find(({ dimension }) => dimension.id === now.dimension.id);
    if (!old) throw editFailed(`the manifests would also manage ${label(now.dimension)}`);
    const [was, willBe] = [outcomes(old, before), outcomes(now, after)];
    const holders = new Map<HolderKey, HolderId>([
      ...holdingsOn(live, now.dimension.id),
      ...old.holders,
      ...now.holders,
    ]);
    for (const [key, holder] of holders) {
      const wanted = old.holders.get(key);
      if (old.gone.holders.has(key) || newcomers.has(key) || wanted?.grants.some(({ place }) => opened.has(place)))
        continue;
      if (isHolderGone(directory, holder)) continue;
      // What a name in doubt held back goes ahead once the doubt is gone, but only as far as it would with no lock.
      const released = wanted?.target !== undefined;
      const [had, has] = [was(holder), willBe(holder)];
      const most = (): Access | null => sumAccess([had ?? [], withoutLock(now.dimension.id, key) ?? []].flat());
      const gains = !isNothing(surplus(has, had)) && !(released && isNothing(surplus(has, most())));
      const lost = surplus(had, has);
      if (!gains && (isNothing(lost) || dropped(holder))) continue;
      const who = `${holderLabel(holderOf(directory, holder))} on ${label(now.dimension)}`;
      if (gains || !released) throw editFailed(`a plan would differ for ${who}`);
      const values = lost.values.map(directory.values(now.dimension.id).named);
      const scope = lost.scope ?? "specific";
      const onlyEdit = scope === "specific" && values.length === 0 && lost.edit;
      const what = onlyEdit ? "the right to edit" : accessWords({ scope, edit: lost.edit, values }, MOST_VALUES);
      const message = `The next apply takes from ${who} what it kept while a name was in doubt: ${what}`;
      notes.push(noteAt("released", wanted.namedAt[0] ?? old.place, message));
    }
  }
  return notes;
}

/** What the manifests and the portal's present names give each holder. */
function grantedWithoutLock({ manifests, snapshot }: Reading): (dimension: number, holder: HolderKey) => Access | null {
  let desired: DesiredState | undefined;
  return (id, key) => {
    desired ??= resolveManifests(manifests, snapshot, { lenient: true }, new Problems());
    return desiredAccess(desired.find(({ dimension }) => dimension.id === id)?.holders.get(key)?.grants ?? []);
  };
}

/** What an apply would leave each holder with. */
function outcomes(desired: DesiredDimension, read: Reading): (holder: HolderId) => Access | null {
  const management = managementUnder(desired.ownership);
  return (holder) => {
    const wanted = desired.holders.get(holderKey(holder));
    const managed = management(holderOf(read.snapshot.directory, holder)) === "managed";
    return visible(managed ? (wanted ? targetOf(wanted) : null) : heldBy(holder, desired, read), desired, read);
  };
}
