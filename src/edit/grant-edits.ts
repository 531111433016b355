/** Changes to the grants in a dimension's draft, made as a person would make them. */
import type { WrittenReference } from "../manifest/write-manifest.js";
import { HOLDER_KINDS, type HolderKind } from "../model/holder.js";
import { byName } from "../model/named.js";
import {
  copyOf,
  type Draft,
  type DraftKeys,
  deleteKey,
  itemsAt,
  keysDraft,
  listAt,
  literal,
  removeItems,
  setKey,
  textDraft,
  valueAt,
} from "./draft.js";

const KEY_ORDER = ["groups", "users", "scope", "values", "except", "edit", "starts", "expires", "reason"];

export type HolderTest = (kind: HolderKind, item: Draft) => boolean;

function referenceDraft(reference: WrittenReference): Draft {
  if (typeof reference === "string") return textDraft(reference);
  if ("key" in reference) return keysDraft({ key: textDraft(reference.key) });
  return { ...keysDraft({ id: literal(reference.id) }), ...(reference.cause && { comment: reference.cause }) };
}

function keysBefore(key: string): string[] {
  return KEY_ORDER.slice(0, KEY_ORDER.indexOf(key));
}

export function setGrantKey(grant: DraftKeys, key: string, value: Draft): void {
  setKey(grant, key, value, keysBefore(key));
}

/** A list that is in alphabetical order stays so. */
export function addReferences(grant: DraftKeys, key: string, references: readonly WrittenReference[]): void {
  const list = listAt(grant, key, keysBefore(key));
  const sorted = list.items.length > 1 && list.items.toSorted(byText).every((item, at) => item === list.items[at]);
  list.items = [...list.items, ...references.map(referenceDraft)];
  if (sorted) list.items.sort(byText);
}

/** Long forms come last. */
function byText(a: Draft, b: Draft): number {
  if (a.kind !== "text" || b.kind !== "text") return Number(a.kind !== "text") - Number(b.kind !== "text");
  return byName({ id: 0, name: a.text }, { id: 0, name: b.text });
}

export function removeGrant(dimension: DraftKeys, grant: DraftKeys): void {
  removeItems(dimension, "grants", (item) => item === grant);
}

/** A grant that is left with nobody goes. */
export function removeHolders(dimension: DraftKeys, grant: DraftKeys, goes: HolderTest): void {
  if (!keepHolders(grant, (kind, item) => !goes(kind, item))) removeGrant(dimension, grant);
}

/** False if nobody is left. */
export function keepHolders(grant: DraftKeys, stays: HolderTest): boolean {
  for (const kind of HOLDER_KINDS) {
    const key = `${kind}s`;
    const items = itemsAt(grant, key);
    if (items.length > 0 && !items.some((item) => stays(kind, item))) deleteKey(grant, key);
    else removeItems(grant, key, (item) => !stays(kind, item));
  }
  return HOLDER_KINDS.some((kind) => itemsAt(grant, `${kind}s`).length > 0);
}

/** The grant of these holders alone: the same one if it has no others, or else a copy just below it. */
export function splitOff(dimension: DraftKeys, grant: DraftKeys, goes: HolderTest): DraftKeys {
  if (HOLDER_KINDS.every((kind) => itemsAt(grant, `${kind}s`).every((item) => goes(kind, item)))) return grant;
  const { written, ...copy } = copyOf(grant);
  keepHolders(copy, goes);
  keepHolders(grant, (kind, item) => !goes(kind, item));
  const { items } = listAt(dimension, "grants");
  items.splice(items.indexOf(grant) + 1, 0, copy);
  return copy;
}

/** Groups come before users. */
export function addGrant(dimension: DraftKeys, grant: DraftKeys): void {
  const { items } = listAt(dimension, "grants");
  const lastGroup = valueAt(grant, "groups") ? items.findLastIndex((item) => valueAt(item, "groups")) : -1;
  items.splice(lastGroup < 0 ? items.length : lastGroup + 1, 0, grant);
}

/** An empty `revoked` goes with its last entry. */
export function removeRevoked(dimension: DraftKeys, entry: DraftKeys): void {
  removeItems(dimension, "revoked", (item) => item === entry);
  if (itemsAt(dimension, "revoked").length === 0) deleteKey(dimension, "revoked");
}
