/** Takes live access into the drafts of the manifests, for `adopt` and for an `import` over them. */
import { adoptDimension, type Drifted } from "../../edit/adopt-dimension.js";
import { editFailed } from "../../edit/file-draft.js";
import type { ManifestDrafts } from "../../edit/manifest-drafts.js";
import type { GrantTerms } from "../../edit/rewrite-grants.js";
import { referenceTo } from "../../manifest/describe-live.js";
import type { Subject } from "../../manifest/lock.js";
import { type Access, NO_VALUES, sameAccess, surplus } from "../../model/access.js";
import { groupBy } from "../../model/collections.js";
import { type DesiredDimension, desiredAccess, type Grant } from "../../model/desired-state.js";
import { holderOf } from "../../model/directory.js";
import { type AdoptResult, inOrder, noteAt } from "../../model/edit-result.js";
import { byHolder, type Holder, type HolderKey, holderKey, holderLabel } from "../../model/holder.js";
import { accessOf, storedFor } from "../../model/live-state.js";
import { label } from "../../model/named.js";
import { managementUnder } from "../../model/ownership.js";
import type { Snapshot } from "../../model/snapshot.js";
import { counted } from "../../model/words.js";
import { managedHoldings } from "../../plan/managed.js";
import type { NameStates } from "../../resolve/name-states.js";
import { editedDimension, type Reading, statesOf } from "./write-edits.js";

interface Adopted extends Pick<AdoptResult, "edits" | "left"> {
  /** Throws unless the adopted holders have no drift, and everyone else has the grants that they had. */
  check(after: Reading): void;
}

const EMPTY: Access = { scope: "specific", edit: false, values: NO_VALUES };

export function adoptAccess(
  read: Reading,
  drafts: ManifestDrafts,
  chosen: (holder: Holder) => boolean,
  terms: GrantTerms,
): Adopted {
  const { snapshot } = read;
  const states = statesOf(read);
  const results = read.desired.map((desired) => {
    const { differing, idleRows } = driftOn(desired, snapshot, states, chosen);
    const doubtful = new Set(differing.filter((one) => isInDoubt(one, desired, states)));
    const drifted = differing.filter((one) => !doubtful.has(one));
    const adopted = adoptDimension(drifted, { ...editedDimension(desired, read, states, drafts), terms });
    const heldFor = groupBy(desired.withheld, ({ holder }) => holder && holderKey(holder));
    const withheld = [...doubtful].map(({ holder }) => {
      const who = `${holderLabel(holder)} on ${label(desired.dimension)}`;
      const held = heldFor.get(holderKey(holder))?.[0];
      const message =
        held?.cause === "skipped" || held?.cause === "unknown-parent"
          ? `Nothing is taken in for ${who}, because ${held.reason}. Settle that first.`
          : `A name that concerns ${who} is not what the lock records. Run "dimsync tidy" first.`;
      return noteAt("withheld", desired.place, message);
    });
    return {
      ...adopted,
      desired,
      drifted,
      left: [...adopted.left, ...withheld, ...idleNotes(desired, idleRows)],
    };
  });
  const check = (after: Reading): void => {
    for (const { desired, drifted, unfinished } of results) {
      const now = after.desired.find(({ dimension }) => dimension.id === desired.dimension.id);
      const wrong = now ? firstWrong(desired, now, drifted, new Set(unfinished.map(holderKey))) : "a grant";
      if (wrong) throw editFailed(`${wrong} on ${label(desired.dimension)} would not be as intended`);
    }
  };
  return {
    edits: inOrder(results.flatMap(({ edits }) => edits)),
    left: inOrder(results.flatMap(({ left }) => left)),
    check,
  };
}

/**
 * The managed holders whose access is not what they are granted. The rows of a deleted holder or value give nothing and
 * could be written only as ids, so they are counted apart, with the dormant ones.
 */
function driftOn(
  desired: DesiredDimension,
  { live, directory }: Snapshot,
  states: NameStates,
  chosen: (holder: Holder) => boolean,
): { differing: Drifted[]; idleRows: number } {
  const { dimension } = desired;
  const management = managementUnder(desired.ownership);
  const ids = [...managedHoldings(desired, live, directory), ...desired.holders.values()];
  const holders = [...new Map(ids.map((id) => [holderKey(id), holderOf(directory, id)])).values()];
  const isDeleted = (subject: Subject, id: number): boolean => {
    const catalog = states.catalog(subject, dimension.id);
    return !catalog.get(id) && states.isWhole(subject, catalog);
  };
  const differing: Drifted[] = [];
  let idleRows = 0;
  for (const holder of holders.filter((each) => chosen(each) && management(each) === "managed").sort(byHolder)) {
    const stored = storedFor(live, { dimension, holder });
    const granted = grantedTo(holderKey(holder), desired);
    if (!granted && isDeleted(holder.kind, holder.id)) {
      idleRows += stored.rows.length + (stored.mapping ? 1 : 0);
      continue;
    }
    const rows = stored.rows.filter(({ value }) => granted?.values.has(value) || !isDeleted("value", value));
    const held = accessOf({ ...stored, rows });
    idleRows += stored.rows.length - (held?.values.size ?? 0);
    // With the last of its values gone, it is all one whether a holder has an empty mapping or none.
    const emptied = rows.length < stored.rows.length || desired.holders.get(holderKey(holder))?.target === null;
    if (emptied && [held, granted].every((access) => !access || sameAccess(access, EMPTY))) continue;
    if (!sameAccess(held, granted)) differing.push({ holder, live: held });
  }
  return { differing, idleRows };
}

function grantsOf(key: HolderKey, desired: DesiredDimension): readonly Grant[] {
  return desired.holders.get(key)?.grants ?? [];
}

function grantedTo(key: HolderKey, desired: DesiredDimension): Access | null {
  return desiredAccess(grantsOf(key, desired));
}

/** A run holds something back for the holder, or a name to be written would be read as another's. */
function isInDoubt({ holder, live }: Drifted, desired: DesiredDimension, states: NameStates): boolean {
  const key = holderKey(holder);
  const [granted, target] = [grantedTo(key, desired), desired.holders.get(key)?.target];
  if (target !== undefined && !sameAccess(target, granted)) return true;
  const disputed = (subject: Subject, id: number, dimension: number | null): boolean => {
    const written = referenceTo(states.catalog(subject, dimension), id);
    const state = states.of(subject, typeof written === "string" ? { name: written } : written, dimension);
    return "newcomers" in state && state.state !== "gone";
  };
  const values = [...surplus(live, granted).values, ...surplus(granted, live).values];
  return disputed(holder.kind, holder.id, null) || values.some((id) => disputed("value", id, desired.dimension.id));
}

function idleNotes({ dimension, place }: DesiredDimension, rows: number): AdoptResult["left"] {
  const idle = `On ${label(dimension)}, the portal has ${counted(rows, "row")} that ${rows === 1 ? "is" : "are"} dormant or for something deleted`;
  const message = `${idle}. Such rows give no access, so there is nothing to adopt. "dimsync drift" lists them until "dimsync apply" deletes them.`;
  return rows > 0 ? [noteAt("dormant", place, message)] : [];
}

function firstWrong(
  before: DesiredDimension,
  after: DesiredDimension,
  drifted: readonly Drifted[],
  unfinished: ReadonlySet<HolderKey>,
): string | null {
  for (const { holder, live } of drifted) {
    const key = holderKey(holder);
    if (!unfinished.has(key) && !sameAccess(live, grantedTo(key, after))) return `the access of ${holderLabel(holder)}`;
  }
  const adopted = new Set(drifted.map(({ holder }) => holderKey(holder)));
  const others = [...before.holders.keys(), ...after.holders.keys()].filter((key) => !adopted.has(key));
  return others.every((key) => sameGrants(grantsOf(key, before), grantsOf(key, after)))
    ? null
    : "the grants of another holder";
}

function sameGrants(before: readonly Grant[], after: readonly Grant[]): boolean {
  const same = (a: Grant, b: Grant | undefined): boolean =>
    b !== undefined && sameAccess(a, b) && a.expires === b.expires && a.reason === b.reason;
  return before.length === after.length && before.every((grant, at) => same(grant, after[at]));
}
