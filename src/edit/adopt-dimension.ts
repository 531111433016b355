/** Writes the live access of some holders into the manifests of one dimension. */
import { accessKey, referenceTo } from "../manifest/describe-live.js";
import type { DimensionEntry } from "../manifest/manifest.js";
import { type Access, isNothing, surplus } from "../model/access.js";
import { accessWords } from "../model/access-words.js";
import { groupBy } from "../model/collections.js";
import type { Grant } from "../model/desired-state.js";
import { type AdoptResult, noteAt } from "../model/edit-result.js";
import { type Holder, holderKey, holderLabel } from "../model/holder.js";
import { byName, label } from "../model/named.js";
import { type Adoption, adoptionOf } from "./adoption.js";
import { keysDraft, literal, valueAt } from "./draft.js";
import { addGrant, addReferences, setGrantKey } from "./grant-edits.js";
import {
  type EditedDimension,
  type GrantTerms,
  type Listed,
  listedGrants,
  rewriteGrants,
  writeScope,
  writeTerms,
} from "./rewrite-grants.js";

export interface Drifted {
  holder: Holder;
  live: Access | null;
}

interface Adopting extends EditedDimension {
  terms: GrantTerms;
}

export interface Adopted extends Pick<AdoptResult, "edits" | "left"> {
  /** Those whose grants will still differ from their access. */
  unfinished: Holder[];
}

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
  const main = entries.reduce((most, entry) => (entry.grants.length > most.grants.length ? entry : most));
  addGrants(main, decided, adopting);
  return {
    edits: decided.flatMap((one) => editNotes(one, main, adopting)),
    left: decided.flatMap((one) => leftNotes(one, adopting)),
    unfinished: decided.filter(({ rows, lapsed }) => rows.length + lapsed.length > 0).map(({ holder }) => holder),
  };
}

/** Not a grant that others share, nor a list that has a name of its own. */
function canGrow(listed: Listed | undefined, rewritten: boolean, { drafts }: Adopting): boolean {
  if (!listed) return false;
  const { holders, except } = listed.entry;
  const alone = rewritten || holders.group.length + holders.user.length === 1;
  if (!alone || except.values.length + except.patterns.length > 0) return false;
  const values = valueAt(drafts.of(listed.entry), "values");
  return !values?.aliased && !values?.source?.anchor;
}

/** Each group gets a grant of its own, and users who gain the same share one. */
function addGrants(entry: DimensionEntry, decided: readonly Decided[], adopting: Adopting): void {
  const { drafts, directory, terms } = adopting;
  const gaining = decided.filter(({ addition }) => addition);
  const alike = groupBy(gaining, ({ holder, addition }) => (holder.kind === "group" ? holder.id : accessKey(addition)));
  for (const same of alike.values()) {
    const [first] = same;
    if (!first?.addition) continue;
    const { kind } = first.holder;
    const grant = keysDraft({});
    addReferences(
      grant,
      `${kind}s`,
      same.map(({ holder }) => referenceTo(directory[kind], holder.id)),
    );
    writeScope(grant, first.addition, adopting);
    if (first.addition.edit) setGrantKey(grant, "edit", literal("true"));
    writeTerms(grant, terms);
    addGrant(drafts.of(entry), grant);
  }
}

function words(access: Access, { directory, desired }: Adopting): string {
  const values = Array.from(access.values, directory.values(desired.dimension.id).named).sort(byName);
  return accessWords({ ...access, values }, MOST_VALUES);
}

function subject({ holder }: Drifted, { desired }: Adopting): string {
  return `${holderLabel(holder)} on ${label(desired.dimension)}`;
}

function editNotes(decided: Decided, main: DimensionEntry, adopting: Adopting): AdoptResult["edits"] {
  const who = subject(decided, adopting);
  const notes = [...decided.rewrites].map(([grant, { access }]): AdoptResult["edits"][number] => {
    const was = words(grant, adopting);
    if (!access) return noteAt("removed", grant.place, `Removed ${who}: ${was}`);
    if (grant.expired) return noteAt("extended", grant.place, `Extended ${who} to ${adopting.terms.expires}: ${was}`);
    const message = `${who}: ${words(access, adopting)}, which was ${was}`;
    return isNothing(surplus(access, grant))
      ? noteAt("narrowed", grant.place, `Narrowed ${message}`)
      : noteAt("added", grant.place, `Changed ${message}`);
  });
  const { addition } = decided;
  return addition ? [...notes, noteAt("added", main.place, `Added ${who}: ${words(addition, adopting)}`)] : notes;
}

function leftNotes(decided: Decided, adopting: Adopting): AdoptResult["left"] {
  const who = subject(decided, adopting);
  const has = decided.live ? words(decided.live, adopting) : "no access";
  const rows = decided.rows.map(({ place }) =>
    noteAt("table-row", place, `Change or delete this row: in the portal, ${who} has ${has}.`),
  );
  const ended = `The grant to ${who} has expired, and apply takes its access away. To keep that, add --expires DATE.`;
  return [...rows, ...decided.lapsed.map(({ place }) => noteAt("expired", place, ended))];
}
