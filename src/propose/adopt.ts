/** Takes live access into the manifests, for `adopt` and for an `import` over them. */

import { ManifestDrafts } from "../edit/manifest-drafts.js";
import type { GrantTerms } from "../edit/rewrite-grants.js";
import type { Subject } from "../manifest/lock.js";
import { type Access, NO_VALUES, sameAccess, sumAccess, surplus } from "../model/access.js";
import { groupBy } from "../model/collections.js";
import { type DesiredDimension, desiredAccess } from "../model/desired-state.js";
import { holderOf } from "../model/directory.js";
import { type AdoptResult, noteAt } from "../model/edit-result.js";
import { byHolder, type Holder, type HolderKey, holderKey, holderLabel } from "../model/holder.js";
import { accessOf, storedFor } from "../model/live-state.js";
import { label } from "../model/named.js";
import { managementUnder } from "../model/ownership.js";
import { plainAccess } from "../model/plan.js";
import type { Withheld } from "../model/withheld.js";
import { counted } from "../model/words.js";
import { managedHoldings } from "../plan/managed.js";
import type { Workspace } from "../resolve/workspace.js";
import { adoptDimension, type Drifted } from "./adopt-dimension.js";
import { homeFor } from "./homes.js";
import { editedDimension, isNameDisputed, type Proposal, statesOf } from "./proposal.js";

type AdoptProposal = Proposal<AdoptResult["edits"][number]["kind"], AdoptResult["left"][number]["kind"]>;

const EMPTY: Access = { scope: "specific", edit: false, values: NO_VALUES };

export function proposeAdopt(
  workspace: Workspace,
  chosen: (holder: Holder) => boolean,
  terms: GrantTerms,
): AdoptProposal {
  const drafts = new ManifestDrafts(workspace.manifests);
  const results = workspace.desired.map((desired) => {
    const { id } = desired.dimension;
    const withheld = groupBy(desired.withheld, ({ holder }) => holder && holderKey(holder));
    const heldFor = (holder: Holder): Withheld[] => withheld.get(holderKey(holder)) ?? [];
    const { differing, idleRows } = driftOn(desired, workspace, chosen, heldFor);
    const doubts = new Map(differing.map((one) => [one, whyNotAdopted(one, desired, workspace, heldFor(one.holder))]));
    const drifted = differing.filter((one) => !doubts.get(one));
    const edited = editedDimension(workspace, id, drafts);
    const adopted = adoptDimension(drifted, {
      ...edited,
      desired,
      terms,
      home: (grant) => homeFor(grant, edited, workspace),
    });
    const left = [...doubts.values()].flatMap((why) => (why ? noteAt("withheld", desired.place, why) : []));
    return { ...adopted, left: [...adopted.left, ...left, ...idleNotes(desired, idleRows)] };
  });
  return {
    drafts,
    expected: results.flatMap(({ expected }) => expected),
    edits: results.flatMap(({ edits }) => edits),
    left: results.flatMap(({ left }) => left),
  };
}

/**
 * The managed holders whose access is not what they are granted. The rows of a deleted holder or value give nothing and
 * could be written only as ids, so they are counted apart, with the dormant ones.
 */
function driftOn(
  desired: DesiredDimension,
  workspace: Workspace,
  chosen: (holder: Holder) => boolean,
  heldFor: (holder: Holder) => Withheld[],
): { differing: Drifted[]; idleRows: number } {
  const { live, directory } = workspace.snapshot;
  const states = statesOf(workspace);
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
    const whole = accessOf({ ...stored, rows });
    idleRows += stored.rows.length - (whole?.values.size ?? 0);
    const held = withoutOtherFiles(whole, granted, heldFor(holder));
    // With the last of its values gone, it is all one whether a holder has an empty mapping or none.
    const emptied = rows.length < stored.rows.length || desired.holders.get(holderKey(holder))?.target === null;
    if (emptied && [held, granted].every((access) => !access || sameAccess(access, EMPTY))) continue;
    if (!sameAccess(held, granted)) differing.push({ holder, live: held });
  }
  return { differing, idleRows };
}

function grantedTo(key: HolderKey, desired: DesiredDimension): Access | null {
  return desiredAccess(desired.holders.get(key)?.grants ?? []);
}

/** Live access without what the manifests outside the run's paths grant, which must not be copied. */
function withoutOtherFiles(live: Access | null, granted: Access | null, withheld: readonly Withheld[]): Access | null {
  const others = sumAccess(
    withheld.flatMap(({ cause, access }) => (cause === "other-file" && plainAccess(access)) || []),
  );
  if (!live || !others) return live;
  const edit = live.edit && !others.edit;
  if (others.scope !== "specific") return granted ? { ...granted, edit } : edit ? { ...EMPTY, edit } : null;
  const rest = { ...live, edit, values: new Set(surplus(live, others).values) };
  return granted || !sameAccess(rest, EMPTY) ? rest : null;
}

/** A run holds something back for the holder, or a name to be written would be read as another's. */
function whyNotAdopted(
  { holder, live }: Drifted,
  desired: DesiredDimension,
  workspace: Workspace,
  withheld: readonly Withheld[],
): string | null {
  const key = holderKey(holder);
  const who = `${holderLabel(holder)} on ${label(desired.dimension)}`;
  const granted = grantedTo(key, desired);
  const target = desired.holders.get(key)?.target;
  const doubt = withheld.find(({ cause }) => cause !== "other-file");
  const heldBack = target !== undefined && !sameAccess(target, granted) && (doubt || withheld.length === 0);
  if (heldBack && doubt && doubt.cause !== "renamed" && doubt.cause !== "name-taken") {
    return `Nothing is taken in for ${who}, because ${doubt.reason}. Settle that first.`;
  }
  const values = [...surplus(live, granted).values, ...surplus(granted, live).values];
  const disputed =
    isNameDisputed(workspace, holder.kind, holder.id, null) ||
    values.some((id) => isNameDisputed(workspace, "value", id, desired.dimension.id));
  return heldBack || disputed
    ? `A name that concerns ${who} is not what the lock records. Run "dimsync tidy" first.`
    : null;
}

function idleNotes({ dimension, place }: DesiredDimension, rows: number): AdoptResult["left"] {
  const idle = `On ${label(dimension)}, the portal has ${counted(rows, "row")} that ${rows === 1 ? "is" : "are"} dormant or for something deleted`;
  const message = `${idle}. Such rows give no access, so there is nothing to adopt. "dimsync drift" lists them until "dimsync apply" deletes them.`;
  return rows > 0 ? [noteAt("dormant", place, message)] : [];
}
