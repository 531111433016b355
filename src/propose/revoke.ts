import { type DraftKeys, keysDraft, listAt, literal } from "../edit/draft.js";
import { addReferences, setGrantKey } from "../edit/grant-edits.js";
import { editNames, type NameEdit } from "../edit/name-edits.js";
import { type GrantRewrite, type GrantTerms, rewriteGrants, writeTerms } from "../edit/rewrite-grants.js";
import { accessKey, referenceTo, valueReferences } from "../manifest/describe-live.js";
import type { DimensionEntry } from "../manifest/manifest.js";
import type { WrittenReference } from "../manifest/write-manifest.js";
import { type Access, hasContent, hasWideScope, sameAccess, surplus } from "../model/access.js";
import { groupBy, memoize } from "../model/collections.js";
import type { Directory } from "../model/directory.js";
import { noteAt, type RevokeEdits } from "../model/edit-result.js";
import { type Holder, type HolderKind, holderKey, holderLabel } from "../model/holder.js";
import { label } from "../model/named.js";
import { ignoredUnder } from "../model/ownership.js";
import { fileAndLine, isInTable } from "../model/place.js";
import { quoted } from "../model/words.js";
import type { Workspace } from "../resolve/workspace.js";
import { isLimited } from "../rules/within.js";
import { partWords } from "./check-effect.js";
import { type Destination, proposeEntry } from "./new-entry.js";
import { grantsTo, isManaged, outcomesOn } from "./outcomes.js";
import { desiredOn, editedDimension, emptyProposal, entriesOn, isNameDisputed, type Proposal } from "./proposal.js";
import type { DeletedHolder, RevokeRequest, RevokeRequests } from "./revoke-requests.js";
import { isSpelt, spoken } from "./spelling.js";

/**
 * Takes access away in two steps. The first takes it out of the grants that are written in YAML. The second adds an
 * entry under `revoked` for what is left: a table's row, a pattern, or live access that no grant names.
 */

type Done = RevokeEdits["edits"][number]["kind"];
type RevokeProposal = Proposal<Done, "cannot-revoke">;

export function proposeRevoke(workspace: Workspace, asked: RevokeRequests, destination: Destination): RevokeProposal {
  const proposal = emptyProposal<Done, "cannot-revoke">(workspace);
  // A revocation that ends must leave the grants in place, so that the access comes back.
  const lasting = asked.requests.filter(({ terms }) => terms.expires === null);
  for (const [dimension, requests] of groupBy(lasting, (request) => request.dimension)) {
    const rewrites = [...groupBy(requests, ({ holder }) => holderKey(holder)).values()].flatMap((own) =>
      narrowGrants(own, workspace, proposal),
    );
    rewriteGrants(rewrites, editedDimension(workspace, dimension, proposal.drafts));
  }
  for (const deleted of asked.deleted) removeName(deleted, workspace, proposal);
  return { ...proposal, next: (edited) => proposeEntries(workspace, edited, asked, destination) };
}

/** What is left of an access. A scope goes as a whole or not at all, and what a pattern gives stays. */
function without(access: Access, taken: Access | null, byPattern?: ReadonlyMap<number, unknown>): Access | null {
  if (!taken) return null;
  const scope = access.scope === taken.scope ? "specific" : access.scope;
  const values = new Set([...access.values].filter((id) => !taken.values.has(id) || byPattern?.has(id)));
  const left = { scope, edit: access.edit && !taken.edit, values };
  return hasContent(left) || byPattern || sameAccess(left, access) ? left : null;
}

/** The requests are those of one holder on one dimension. */
function narrowGrants(
  requests: readonly RevokeRequest[],
  workspace: Workspace,
  proposal: RevokeProposal,
): GrantRewrite[] {
  const { holder, dimension } = requests[0] as RevokeRequest;
  const desired = desiredOn(workspace, dimension);
  const isWhole = requests.some(({ access }) => access === null);
  const grants = desired?.asWritten.get(holderKey(holder)) ?? grantsTo(holder, desired);
  const rewrites = grants.flatMap((grant): GrantRewrite[] => {
    if (isInTable(grant.place) || (grant.expired && !isWhole)) return [];
    const access = requests.reduce(
      (left: Access | null, each) => left && without(left, each.access, grant.patterns),
      grant,
    );
    if (sameAccess(access, grant)) return [];
    const what = partWords(surplus(grant, access), workspace.snapshot.directory.values(dimension));
    proposal.edits.push(
      noteAt(access ? "narrowed" : "removed", grant.place, `Took ${what} from ${whoOn(holder, dimension, workspace)}`),
    );
    return [{ holder, grant, access, terms: null }];
  });
  // Under `manage: listed`, a holder whose last grant goes keeps its live access until the next step revokes that.
  const may = desired?.ownership.manage === "listed" ? "gain or lose" : "lose";
  if (rewrites.length > 0) proposal.expected.push({ dimension, holder, may });
  return rewrites;
}

function whoOn(holder: Holder, dimension: number, { snapshot }: Workspace): string {
  return `the ${holderLabel(holder)} on ${label(snapshot.directory.dimension.named(dimension))}`;
}

function namings({ kind, name }: DeletedHolder, entries: readonly DimensionEntry[]): NameEdit[] {
  return entries.flatMap((entry) =>
    entry.grants.flatMap((grant) =>
      grant.holders[kind]
        .filter((reference) => isSpelt(reference, name))
        .map((reference) => ({ reference, subject: kind, role: "grants", owner: { entry, grant }, becomes: [] })),
    ),
  );
}

function removeName(
  deleted: DeletedHolder,
  workspace: Workspace,
  proposal: RevokeProposal & { notes: string[] },
): void {
  const entries = deleted.dimensions.flatMap((id) => entriesOn(workspace, id));
  const edits = namings(deleted, entries).filter(({ reference }) => !isInTable(reference));
  editNames(proposal.drafts, edits, () => true);
  for (const { reference } of edits)
    proposal.edits.push(noteAt("removed", reference, `Removed the ${deleted.kind} ${deleted.name}`));
  proposal.notes.push(
    `The portal has no ${deleted.kind} ${quoted(deleted.name)}. If it was renamed and not deleted, revoke under the new name too.`,
  );
}

/** One holder's part of an entry under `revoked`. */
interface Entry {
  dimension: number;
  kind: HolderKind;
  reference: WrittenReference;
  /** Null is all that the holder has. */
  access: Access | null;
  terms: GrantTerms;
  message: string;
}

function proposeEntries(
  before: Workspace,
  workspace: Workspace,
  asked: RevokeRequests,
  destination: Destination,
): RevokeProposal {
  const proposal = emptyProposal<Done, "cannot-revoke">(workspace);
  const outcomes = memoize((dimension: number) => outcomesOn(workspace, dimension));
  const entries = [
    ...asked.requests.flatMap(
      (request) => entryFor(request, outcomes(request.dimension)(request.holder), before, workspace, proposal) ?? [],
    ),
    ...asked.deleted.flatMap((deleted) => entriesForRows(deleted, workspace)),
  ];

  for (const [dimension, own] of groupBy(entries, (entry) => entry.dimension)) {
    const allowed = entriesOn(workspace, dimension).filter(({ place }) => !isLimited(workspace.rules, place.source));
    const home = allowed.find(({ revoked }) => revoked.length > 0) ?? allowed[0];
    if (!home) {
      return {
        ...proposeEntry(workspace, dimension, destination),
        next: (edited) => proposeEntries(before, edited, asked, destination),
      };
    }
    const list = listAt(proposal.drafts.of(home), "revoked");
    for (const same of groupBy(own, ({ access, terms }) => JSON.stringify([accessKey(access), terms])).values()) {
      list.items.push(revokedDraft(same, workspace.snapshot.directory));
    }
    proposal.edits.push(...own.map(({ message }) => noteAt("revoked", home.place, message)));
  }
  return proposal;
}

/** Null where the holder has none of it left, or where no entry can take it. The second leaves a note. */
function entryFor(
  request: RevokeRequest,
  outcome: Access | null,
  before: Workspace,
  workspace: Workspace,
  proposal: RevokeProposal,
): Entry | null {
  const { dimension, holder, terms } = request;
  const { directory } = workspace.snapshot;
  const desired = desiredOn(workspace, dimension);
  const grants = grantsTo(holder, desired).filter(({ expired }) => !expired);
  const held = [outcome ?? [], grants].flat();
  // Losing its last grant must not let a holder keep live access that the next apply would have taken.
  const isReleased = isManaged(holder, desiredOn(before, dimension)) && !isManaged(holder, desired);
  const taken = isReleased ? (outcome && !hasWideScope(outcome) ? outcome : null) : request.access;

  const who = whoOn(holder, dimension, workspace);
  const refuse = (why: string): null => {
    if (desired)
      proposal.left.push(
        noteAt("cannot-revoke", grants[0]?.place ?? desired.place, `Nothing is revoked from ${who}, because ${why}.`),
      );
    return null;
  };
  const wide = held.find(hasWideScope);
  if (taken && taken.values.size > 0 && wide) return refuse(`one value cannot be taken out of the scope ${wide.scope}`);
  const concerned = held.filter((access) => !sameAccess(without(access, taken), access));
  if (concerned.length === 0) return null;

  const hasUserMap = !desired && holder.kind === "user" && directory.dimension.get(dimension)?.userMap;
  if (hasUserMap || (desired && ignoredUnder(desired.ownership)(holder))) return refuse('"ignore" covers this holder');
  if (isNameDisputed(workspace, holder.kind, holder.id, null))
    return refuse("the lock has that name for another. Run dimsync tidy");
  const takesScope = taken !== null && concerned.some(({ scope }) => scope === taken.scope && scope !== "specific");
  if (takesScope && held.some((access) => without(access, taken) !== null)) {
    return refuse(
      `"revoked" cannot take the scope ${taken.scope} and leave the rest. Leave out --scope to take everything`,
    );
  }

  const values = new Set([...(taken?.values ?? [])].filter((id) => concerned.some((each) => each.values.has(id))));
  const edit = taken?.edit === true && concerned.some((each) => each.edit);
  const access: Access | null = taken && !takesScope ? { scope: "specific", edit, values } : null;
  proposal.expected.push({ dimension, holder, may: "lose" });
  const what = access ? partWords(surplus(access, null), directory.values(dimension)) : "everything";
  const source = grants.find((grant) => concerned.includes(grant));
  const message = `Revoked ${what} from ${who}, which ${source ? fileAndLine(source.place) : "the portal"} gives`;
  return {
    dimension,
    kind: holder.kind,
    reference: referenceTo(directory[holder.kind], holder.id),
    access,
    terms,
    message,
  };
}

/** A table cannot be edited, so its rows for a deleted account are revoked by name. */
function entriesForRows(deleted: DeletedHolder, workspace: Workspace): Entry[] {
  const { kind, name, terms } = deleted;
  return deleted.dimensions.flatMap((dimension) => {
    const entries = entriesOn(workspace, dimension);
    const [row] = namings(deleted, entries);
    const isRevoked = entries.some(({ revoked }) =>
      revoked.some(({ whole, holders }) => whole && holders[kind].some((each) => isSpelt(each, name))),
    );
    if (!row || isRevoked) return [];
    const message = `Revoked everything that ${fileAndLine(row.reference)} gives the ${kind} ${name}`;
    return { dimension, kind, reference: spoken(row.reference), access: null, terms, message };
  });
}

function revokedDraft(entries: readonly Entry[], directory: Directory): DraftKeys {
  const { dimension, access, terms } = entries[0] as Entry;
  const draft = keysDraft({});
  for (const [kind, some] of groupBy(entries, (entry) => entry.kind)) {
    addReferences(draft, `${kind}s`, [...new Set(some.map(({ reference }) => reference))]);
  }
  if (access?.values.size) addReferences(draft, "values", valueReferences(directory, dimension, access.values));
  if (access?.edit) setGrantKey(draft, "edit", literal("true"));
  writeTerms(draft, terms);
  return draft;
}
