/** Changes and removes names wherever they stand, and removes what that leaves empty. */

import type { Spelling, Subject } from "../manifest/lock.js";
import type {
  DimensionEntry,
  GrantEntry,
  HierarchyEntry,
  Reference,
  RevokedEntry,
  RuleEntry,
} from "../manifest/manifest.js";
import { groupBy } from "../model/collections.js";
import { HOLDER_KINDS } from "../model/holder.js";
import {
  copyOf,
  type Draft,
  type DraftKeys,
  deleteKey,
  itemsAt,
  keysDraft,
  listDraft,
  literal,
  removeItems,
  same,
  setKey,
  textDraft,
  valueAt,
} from "./draft.js";
import { removeGrant, removeRevoked } from "./grant-edits.js";
import { type ManifestDrafts, referenceStarts } from "./manifest-drafts.js";

export interface NameEdit {
  reference: Reference;
  subject: Subject;
  /** What the name does there. With the subject, it tells two uses of one anchor apart. */
  role: string;
  owner:
    | { entry: DimensionEntry; grant?: GrantEntry; revoked?: RevokedEntry }
    | { hierarchy: HierarchyEntry }
    | { rule: RuleEntry };
  /** What stands in its place. None removes it, and the name itself may be one of two. */
  becomes: readonly Spelling[];
}

/** What a draft becomes, where it is the reference of an edit. */
type Lookup = (subject: Subject, role: string, draft: Draft) => readonly Spelling[] | undefined;

/** `staysEmpty` says whether a grant is still needed once it has no values. */
export function editNames(
  drafts: ManifestDrafts,
  edits: readonly NameEdit[],
  staysEmpty: (grant: GrantEntry) => boolean,
): void {
  const declared = ({ owner }: NameEdit): object =>
    "entry" in owner ? (owner.grant ?? owner.revoked ?? owner.entry) : "rule" in owner ? owner.rule : owner.hierarchy;
  for (const ofOwner of groupBy(edits, declared).values()) {
    const known = new Map(
      ofOwner.map((edit) => [`${edit.subject} ${edit.role} ${edit.reference.start}`, edit.becomes]),
    );
    const lookup: Lookup = (subject, role, draft) =>
      referenceStarts(draft)
        .map((start) => known.get(`${subject} ${role} ${start}`))
        .find(Boolean);
    const owner = ofOwner[0]?.owner;
    if (!owner) continue;
    if ("rule" in owner) editRule(drafts.of(owner.rule), lookup);
    else if ("hierarchy" in owner) {
      if (!editHierarchy(drafts.of(owner.hierarchy), lookup)) drafts.remove("hierarchy", owner.hierarchy);
    } else if (owner.revoked) {
      const revoked = drafts.of(owner.revoked);
      // With its last value gone, the entry must not come to mean all that its holders have.
      const hasValues = editList(revoked, "values", "value", "restricts", lookup);
      if (!hasValues) deleteKey(revoked, "values");
      const isNeeded = editHolders(revoked, "restricts", lookup) && (hasValues || owner.revoked.edit);
      if (!isNeeded) removeRevoked(drafts.of(owner.entry), revoked);
    } else if (!owner.grant) {
      if (!editDimension(drafts.of(owner.entry), lookup)) drafts.remove("dimensions", owner.entry);
    } else {
      const grant = drafts.of(owner.grant);
      editList(grant, "except", "value", "restricts", lookup);
      const givesSomething = editList(grant, "values", "value", "grants", lookup) || staysEmpty(owner.grant);
      if (!editHolders(grant, "grants", lookup) || !givesSomething) removeGrant(drafts.of(owner.entry), grant);
    }
  }
}

// Each of these returns false where what it edits is left with no purpose.

function editDimension(dimension: DraftKeys, lookup: Lookup): boolean {
  const ignore = valueAt(dimension, "ignore");
  if (ignore?.kind === "keys" && !editHolders(ignore, "ignores", lookup)) deleteKey(dimension, "ignore");
  const becomes = lookup("dimension", "lists", dimension);
  if (becomes?.[0]) respelt(dimension, becomes[0]);
  return becomes?.length !== 0;
}

function editHierarchy(item: DraftKeys, lookup: Lookup): boolean {
  const links = valueAt(item, "values");
  if (links?.kind === "keys") {
    links.pairs = links.pairs.filter((pair) => {
      const becomes = lookup("value", "hierarchy", pair.key);
      pair.key.text = becomes?.[0]?.name ?? pair.key.text;
      const alone: DraftKeys = { kind: "keys", pairs: [pair] };
      return editList(alone, pair.key.text, "value", "hierarchy", lookup) && becomes?.length !== 0;
    });
  }
  return ["dimension", "parent"].every((key) => editList(item, key, "dimension", "hierarchy", lookup));
}

function editRule(rule: DraftKeys, lookup: Lookup): void {
  const parts = (...keys: string[]): DraftKeys[] =>
    keys.flatMap((key) => itemsAt(rule, key)).filter((part) => part.kind === "keys");
  for (const people of parts("people")) editHolders(people, "restricts", lookup);
  for (const target of parts("never", "always", "apart", "grants")) {
    editList(target, "dimension", "dimension", "restricts", lookup);
    editList(target, "values", "value", "restricts", lookup);
  }
  for (const target of parts("require").flatMap((require) => itemsAt(require, "within"))) {
    if (target.kind !== "keys") continue;
    // A target with no values would allow them all, so its last one is not removed.
    const edited = copyOf(target);
    const fits =
      editList(edited, "dimension", "dimension", "exempts", lookup) &&
      editList(edited, "values", "value", "exempts", lookup);
    if (fits) target.pairs = edited.pairs;
  }
  for (const except of parts("except")) {
    if (!editHolders(except, "exempts", lookup) && except.pairs.length === 0) deleteKey(rule, "except");
  }
  const idle = new Set<Draft>(parts("waivers").filter((waiver) => !editHolders(waiver, "exempts", lookup)));
  removeItems(rule, "waivers", (waiver) => idle.has(waiver));
  if (idle.size > 0 && parts("waivers").length === 0) deleteKey(rule, "waivers");
}

function editHolders(parent: DraftKeys, role: string, lookup: Lookup): boolean {
  const emptied = HOLDER_KINDS.filter((kind) => !editList(parent, `${kind}s`, kind, role, lookup));
  for (const kind of emptied) deleteKey(parent, `${kind}s`);
  return emptied.length === 0 || HOLDER_KINDS.some((kind) => itemsAt(parent, `${kind}s`).length > 0);
}

/** A single item that stands in place of a list stays single. */
function editList(parent: DraftKeys, key: string, subject: Subject, role: string, lookup: Lookup): boolean {
  const [value, old] = [valueAt(parent, key), itemsAt(parent, key)];
  const added: Draft[] = [];
  const kept = old.flatMap((item): Draft[] => {
    const under = valueAt(item, "under");
    const becomes = lookup(subject, role, under ?? item);
    if (!becomes) return [item];
    const [first, ...others] = becomes;
    for (const spelling of others) added.push(under ? keysDraft({ under: spelt(spelling) }) : spelt(spelling));
    if (!first) return [];
    if (!under || item.kind !== "keys") return [respelt(item, first)];
    setKey(item, "under", respelt(under, first));
    return [item];
  });
  const items = [...kept, ...added.filter((item) => !kept.some((other) => same(item, other)))];
  if (value?.kind === "list") value.items = items;
  else if (value) setKey(parent, key, items.length === 1 && items[0] ? items[0] : listDraft(items));
  return items.length > 0 || old.length === 0;
}

const FIELDS = ["name", "key", "email", "id"] as const;

function spelt(spelling: Spelling): Draft {
  return respelt(textDraft(""), spelling);
}

function respelt(draft: Draft, spelling: Spelling): Draft {
  const bare = FIELDS.every((field) => field === "name" || spelling[field] === undefined);
  if (bare && draft.kind === "text") return { ...draft, text: spelling.name ?? "" };
  const long = draft.kind === "keys" ? draft : { ...draft, ...keysDraft({}) };
  for (const field of FIELDS) {
    const [text, old] = [spelling[field], valueAt(long, field)];
    if (text === undefined) deleteKey(long, field);
    else if (old?.kind === "text") old.text = String(text);
    else setKey(long, field, typeof text === "number" ? literal(text) : textDraft(text), FIELDS);
  }
  return long;
}
