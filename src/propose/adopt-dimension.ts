/** Writes the live access of some holders into the manifests of one dimension. */

import { addGrant } from "../edit/grant-edits.js";
import {
  canGrow,
  type EditedDimension,
  type GrantTerms,
  grantDraft,
  listedGrants,
  rewriteGrants,
} from "../edit/rewrite-grants.js";
import { accessKey } from "../manifest/describe-live.js";
import type { DimensionEntry } from "../manifest/manifest.js";
import { type Access, isNothing, surplus } from "../model/access.js";
import { accessWords } from "../model/access-words.js";
import { groupBy } from "../model/collections.js";
import type { DesiredDimension, Grant } from "../model/desired-state.js";
import { type AdoptResult, noteAt } from "../model/edit-result.js";
import { type Holder, holderKey, holderLabel } from "../model/holder.js";
import { byName, label } from "../model/named.js";
import { type Adoption, adoptionOf } from "./adoption.js";
import type { NewGrant } from "./homes.js";
import type { ExpectedChange, Proposal } from "./proposal.js";

export interface Drifted {
  holder: Holder;
  live: Access | null;
}

interface Adopting extends EditedDimension {
  desired: DesiredDimension;
  terms: GrantTerms;
  /** The entry for a new grant. */
  home(grant: NewGrant): DimensionEntry | undefined;
}

type Adopted = Pick<AdoptResult, "edits" | "left"> & Pick<Proposal, "expected">;

type Decided = Drifted & Adoption;

const MOST_VALUES = 6;

export function adoptDimension(drifted: readonly Drifted[], adopting: Adopting): Adopted {
  const { desired, entries, terms } = adopting;
  const listed = listedGrants(entries);
  const decided = drifted.map(({ holder, live }): Decided => {
    const grants = desired.holders.get(holderKey(holder))?.grants ?? [];
    const grows = (grant: Grant, rewritten: boolean): boolean => canGrow(listed.get(grant.place), rewritten, adopting);
    return { holder, live, ...adoptionOf(live, grants, terms, grows) };
  });

  const rewrites = decided.flatMap(({ holder, rewrites }) =>
    Array.from(rewrites, ([grant, { access, renewed }]) => ({ holder, grant, access, terms: renewed ? terms : null })),
  );
  rewriteGrants(rewrites, adopting);
  const added = addGrants(decided, adopting);
  const expected = decided.map(({ holder, live, rows, lapsed, approved }): ExpectedChange => {
    const finished = rows.length + lapsed.length + approved.length === 0;
    return { dimension: desired.dimension.id, holder, may: "gain or lose", ...(finished && { granted: live }) };
  });
  return {
    edits: [...decided.flatMap((one) => rewriteNotes(one, adopting)), ...added],
    left: decided.flatMap((one) => leftNotes(one, adopting)),
    expected,
  };
}

/** Each group gets a grant of its own, and users who gain the same share one. */
function addGrants(decided: readonly Decided[], adopting: Adopting): AdoptResult["edits"] {
  const gaining = decided.filter(({ addition }) => addition);
  const alike = groupBy(gaining, ({ holder, addition }) => (holder.kind === "group" ? holder.id : accessKey(addition)));
  return [...alike.values()].flatMap((same) => {
    const [access, holders] = [same[0]?.addition, same.map(({ holder }) => holder)];
    const entry = access && adopting.home({ holders, values: access.values });
    if (!access || !entry) return [];
    addGrant(adopting.drafts.of(entry), grantDraft(holders, access, adopting.terms, adopting));
    return same.map((one) =>
      noteAt("added", entry.place, `Added ${subject(one, adopting)}: ${words(access, adopting)}`),
    );
  });
}

function words(access: Access, { directory, desired }: Adopting): string {
  const values = Array.from(access.values, directory.values(desired.dimension.id).named).sort(byName);
  return accessWords({ ...access, values }, MOST_VALUES);
}

function subject({ holder }: Drifted, { desired }: Adopting): string {
  return `${holderLabel(holder)} on ${label(desired.dimension)}`;
}

function rewriteNotes(decided: Decided, adopting: Adopting): AdoptResult["edits"] {
  const who = subject(decided, adopting);
  return [...decided.rewrites].map(([grant, { access }]): AdoptResult["edits"][number] => {
    const was = words(grant, adopting);
    if (!access) return noteAt("removed", grant.place, `Removed ${who}: ${was}`);
    if (grant.expired) return noteAt("extended", grant.place, `Extended ${who} to ${adopting.terms.expires}: ${was}`);
    const message = `${who}: ${words(access, adopting)}, which was ${was}`;
    return isNothing(surplus(access, grant))
      ? noteAt("narrowed", grant.place, `Narrowed ${message}`)
      : noteAt("added", grant.place, `Changed ${message}`);
  });
}

function leftNotes(decided: Decided, adopting: Adopting): AdoptResult["left"] {
  const who = subject(decided, adopting);
  const has = decided.live ? words(decided.live, adopting) : "no access";
  const rows = decided.rows.map(({ place }) =>
    noteAt("table-row", place, `Change or delete this row: in the portal, ${who} has ${has}.`),
  );
  const ended = `The grant to ${who} has expired, and apply takes its access away. To keep that, add --expires DATE.`;
  const approved = decided.approved.map((grant) => {
    const both = `The grant to ${who} gives ${words(grant, adopting)}, and the portal has ${has}. A holder cannot have both`;
    const advice =
      "To keep the portal's access, delete this grant and adopt again. To keep the grant, run dimsync apply.";
    return noteAt("cannot-adopt", grant.place, `${both}, and adopting would replace what was approved. ${advice}`);
  });
  return [...rows, ...approved, ...decided.lapsed.map(({ place }) => noteAt("expired", place, ended))];
}
