/** Changes what a grant gives some of its holders, and leaves the others as they were. */

import { accessKey, referenceTo, valueReferences } from "../manifest/describe-live.js";
import type { DimensionEntry, GrantEntry, Reference } from "../manifest/manifest.js";
import { type Access, surplus } from "../model/access.js";
import { groupBy } from "../model/collections.js";
import type { Grant } from "../model/desired-state.js";
import type { Directory } from "../model/directory.js";
import { type HolderId, type HolderKind, holderKey, perKind } from "../model/holder.js";
import type { Named } from "../model/named.js";
import { isInTable, type Place } from "../model/place.js";
import {
  type DraftKeys,
  deleteKey,
  itemsAt,
  keysDraft,
  listDraft,
  literal,
  removeItems,
  textDraft,
  valueAt,
} from "./draft.js";
import { addReferences, type HolderTest, removeHolders, setGrantKey, splitOff } from "./grant-edits.js";
import { isOneOf, type ManifestDrafts } from "./manifest-drafts.js";

export interface EditedDimension {
  drafts: ManifestDrafts;
  directory: Directory;
  dimension: Named;
  /** Every entry that lists the dimension. */
  entries: readonly DimensionEntry[];
  /** What a reference in one of its grants stands for. */
  idOf(subject: HolderKind | "value", reference: Reference): number | null;
}

/** Each that is null is left as it is. */
export interface GrantTerms {
  reason: string | null;
  /** As it is to be written. */
  expires: string | null;
  starts?: string | null;
}

export interface GrantRewrite {
  holder: HolderId;
  /** Not a row of a table. */
  grant: Grant;
  /** Null takes the holder out of the grant. */
  access: Access | null;
  terms: GrantTerms | null;
}

/** A grant as a manifest has it. */
export interface Listed {
  dimension: DimensionEntry;
  entry: GrantEntry;
}

export function listedGrants(entries: readonly DimensionEntry[]): Map<Place, Listed> {
  return new Map(entries.flatMap((dimension) => dimension.grants.map((entry) => [entry.place, { dimension, entry }])));
}

/** Whether values may be added to a grant. Not to one that others share, nor to a list that has a name of its own. */
export function canGrow(listed: Listed | undefined, splitOff: boolean, { drafts }: EditedDimension): boolean {
  if (!listed || isInTable(listed.entry.place)) return false;
  const { holders, except } = listed.entry;
  const alone = splitOff || holders.group.length + holders.user.length === 1;
  return alone && except.values.length + except.patterns.length === 0 && isOwnList(drafts.of(listed.entry), "values");
}

/** False where the list under a key is an anchor or an alias. */
export function isOwnList(draft: DraftKeys, key: string): boolean {
  const list = valueAt(draft, key);
  return !list?.aliased && !list?.source?.anchor;
}

/** Holders of one grant that change alike stay together. */
export function rewriteGrants(rewrites: readonly GrantRewrite[], edited: EditedDimension): void {
  const listed = listedGrants(edited.entries);
  for (const [place, ofGrant] of groupBy(rewrites, ({ grant }) => grant.place)) {
    const alike = groupBy(ofGrant, ({ access, terms }) => `${accessKey(access)} ${terms !== null}`);
    // Each is split off just below the grant, so the last goes first.
    for (const same of [...alike.values()].reverse()) {
      const [first, where] = [same[0], listed.get(place)];
      if (first && where) rewriteGrant(where, holderTest(where.entry, same, edited), first, edited);
    }
  }
}

function holderTest(entry: GrantEntry, rewrites: readonly GrantRewrite[], { idOf }: EditedDimension): HolderTest {
  const keys = new Set(rewrites.map(({ holder }) => holderKey(holder)));
  const tests = perKind((kind) =>
    isOneOf(entry.holders[kind].filter((each) => keys.has(holderKey({ kind, id: idOf(kind, each) ?? Number.NaN })))),
  );
  return (kind, item) => tests[kind](item);
}

function rewriteGrant(listed: Listed, concerned: HolderTest, rewrite: GrantRewrite, edited: EditedDimension): void {
  const { grant: old, access, terms } = rewrite;
  const [dimension, whole] = [edited.drafts.of(listed.dimension), edited.drafts.of(listed.entry)];
  if (!access) removeHolders(dimension, whole, concerned);
  // An earlier edit may have left the grant empty, and removed it.
  if (!access || !itemsAt(dimension, "grants").includes(whole)) return;
  const grant = splitOff(dimension, whole, concerned);
  if (access.scope !== old.scope) writeScope(grant, access, edited);
  else if (access.scope === "specific") writeValues(grant, listed.entry, old, access, edited);
  if (access.edit !== old.edit) {
    // A key that a merge brings in can only be overridden.
    const merged = valueAt(grant, "edit")?.aliased && !grant.aliased;
    if (access.edit || merged) setGrantKey(grant, "edit", literal(String(access.edit)));
    else deleteKey(grant, "edit");
  }
  if (terms) writeTerms(grant, terms);
}

/** A new grant. */
export function grantDraft(
  holders: readonly HolderId[],
  access: Access,
  terms: GrantTerms,
  edited: EditedDimension,
): DraftKeys {
  const grant = keysDraft({});
  addHolders(grant, holders, edited);
  writeScope(grant, access, edited);
  if (access.edit) setGrantKey(grant, "edit", literal("true"));
  writeTerms(grant, terms);
  return grant;
}

export function addHolders(draft: DraftKeys, holders: readonly HolderId[], { directory }: EditedDimension): void {
  for (const [kind, some] of groupBy(holders, (holder) => holder.kind)) {
    addReferences(
      draft,
      `${kind}s`,
      some.map(({ id }) => referenceTo(directory[kind], id)),
    );
  }
}

function writeScope(grant: DraftKeys, { scope, values }: Access, { directory, dimension }: EditedDimension): void {
  const [key, other] = scope === "specific" ? ["values", "scope"] : ["scope", "values"];
  setGrantKey(grant, key, scope === "specific" ? listDraft([]) : literal(scope));
  deleteKey(grant, other);
  deleteKey(grant, "except");
  if (scope === "specific") addReferences(grant, key, valueReferences(directory, dimension.id, values));
}

function writeValues(grant: DraftKeys, entry: GrantEntry, old: Access, access: Access, edited: EditedDimension): void {
  const { directory, dimension, idOf } = edited;
  const [lost, gained] = [new Set(surplus(old, access).values), surplus(access, old).values];
  removeItems(grant, "values", isOneOf(entry.values.filter((each) => lost.has(idOf("value", each) ?? Number.NaN))));
  // A pattern stays a pattern, so that it goes on to cover new values.
  if (entry.patterns.length > 0 && lost.size > 0) {
    addReferences(grant, "except", valueReferences(directory, dimension.id, lost));
  }
  if (gained.length > 0) addReferences(grant, "values", valueReferences(directory, dimension.id, gained));
}

export function writeTerms(grant: DraftKeys, { starts, expires, reason }: GrantTerms): void {
  if (starts) setGrantKey(grant, "starts", literal(starts));
  if (expires !== null) setGrantKey(grant, "expires", literal(expires));
  if (reason !== null) setGrantKey(grant, "reason", textDraft(reason));
}
