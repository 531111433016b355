import { keepHolders, removeRevoked } from "../edit/grant-edits.js";
import { isOneOf } from "../edit/manifest-drafts.js";
import { rewriteGrants } from "../edit/rewrite-grants.js";
import { redundantAccess } from "../findings/redundant.js";
import type { Reference, RevokedEntry } from "../manifest/manifest.js";
import { type Access, asAccess, hasContent, surplus } from "../model/access.js";
import { groupBy } from "../model/collections.js";
import type { DesiredDimension, DesiredHolder, DesiredState, Grant } from "../model/desired-state.js";
import { withoutRevoked } from "../model/desired-state.js";
import { failure } from "../model/diagnostic.js";
import { noteAt } from "../model/edit-result.js";
import { HOLDER_KINDS, type HolderId, type HolderKind, holderKey, holderLabel, perKind } from "../model/holder.js";
import { label } from "../model/named.js";
import { isInTable } from "../model/place.js";
import { firstFew } from "../model/words.js";
import type { ResolvedDimension } from "../resolve/resolve.js";
import type { Workspace } from "../resolve/workspace.js";
import { appliedRoutes } from "./already-has.js";
import { changesTo, liveAccess, peopleAffected } from "./outcomes.js";
import { editedDimension, emptyProposal, entriesOn, type Proposal, statesOf } from "./proposal.js";
import { itemAccess } from "./revoke-requests.js";
import { isSpelt, spoken } from "./spelling.js";

/** The steps of `tidy` that follow the names: entries under `revoked` that have done their work, and redundant grants. */

/** Takes a holder out of an entry under `revoked` once it has expired, or nothing would give that access any more. */
export function proposeSpentRevocations(workspace: Workspace): Proposal<"revoked", never> {
  const proposal = emptyProposal<"revoked", never>(workspace);
  const { drafts } = proposal;
  for (const desired of workspace.desired) {
    const { entries, idOf, dimension } = editedDimension(workspace, desired.dimension.id, drafts);
    for (const entry of entries) {
      for (const revoked of entry.revoked) {
        const isExpired = revoked.expires !== null && revoked.expires <= workspace.snapshot.time;
        const spent = perKind((kind) =>
          revoked.holders[kind].filter((reference) => {
            const id = idOf(kind, reference);
            if (isExpired) return true;
            if (id !== null && workspace.snapshot.directory[kind].get(id))
              return isSpent({ kind, id }, revoked, desired, workspace);
            return (
              !entries.some(({ grants }) =>
                grants.some(({ holders }) => holders[kind].some((each) => isSpelt(each, spoken(reference)))),
              ) && isGone(kind, reference, workspace)
            );
          }),
        );
        const names = HOLDER_KINDS.flatMap((kind) => spent[kind].map(spoken));
        if (names.length === 0) continue;
        const draft = drafts.of(revoked);
        if (!keepHolders(draft, (kind, item) => !isOneOf(spent[kind])(item))) removeRevoked(drafts.of(entry), draft);
        const why = isExpired ? "it has expired" : "no grant gives that access, and the portal no longer has it";
        proposal.edits.push(
          noteAt(
            "revoked",
            revoked.place,
            `Removed the revocation for ${firstFew(names, 5, String)} on ${label(dimension)}: ${why}`,
          ),
        );
      }
    }
  }
  return proposal;
}

function isGone(kind: HolderKind, reference: Reference, workspace: Workspace): boolean {
  return statesOf(workspace).of(kind, reference, null).state === "gone";
}

function isSpent(
  holder: HolderId,
  { place, patterns }: RevokedEntry,
  desired: ResolvedDimension,
  workspace: Workspace,
): boolean {
  const key = holderKey(holder);
  const revocations = desired.revoked.get(key)?.filter((each) => each.place === place) ?? [];
  // A pattern may cover a new value tomorrow, and a manifest that this run does not resolve may grant anything.
  const elsewhere = entriesOn(workspace, desired.dimension.id, workspace.manifests.others.sharing).length > 0;
  if (patterns.length > 0 || elsewhere || desired.faults.some((fault) => fault.place === place)) return false;
  const running = desired.asWritten.get(key)?.filter(({ expired }) => !expired) ?? [];
  const held: Access[] = [running, liveAccess(workspace, desired.dimension.id, holder) ?? []].flat();
  return revocations.length > 0 && held.every((access) => withoutRevoked(access, revocations) === access);
}

/** Takes users out of the direct grants that a permanent grant to one of their groups covers. */
export function proposeRedundant(workspace: Workspace): Proposal<"redundant", "table-row" | "kept"> {
  const proposal = emptyProposal<"redundant", "table-row" | "kept">(workspace);
  if (workspace.snapshot.members !== "whole") {
    throw failure(
      "lookup-refused",
      "The portal did not give the members of its groups, so no grant can be shown to be redundant",
      "Run this as an Admin.",
    );
  }
  const routes = appliedRoutes(workspace);
  const redundant = redundantAccess(routes);
  const found = workspace.desired.flatMap((desired) =>
    [...desired.holders.values()].flatMap((holder) => {
      const held = routes.holdersOn(desired.dimension.id).get(holderKey(holder));
      if (holder.kind !== "user" || !held || holder.target !== undefined) return [];
      const { items, groups } = redundant(held, desired.dimension.id);
      const covered = items.filter(({ permanent }) => permanent).map(itemAccess);
      const isCovered = (grant: Grant): boolean =>
        !grant.expired &&
        !grant.patterns &&
        hasContent(grant) &&
        !hasContent(covered.reduce((rest, part) => asAccess(surplus(rest, part)), grant as Access));
      const grants = holder.grants.filter(isCovered);
      return grants.length > 0 ? { desired, holder, grants, through: groups.map(label).join(" and ") } : [];
    }),
  );

  const removable = found.flatMap((one) => {
    const { desired, holder, through } = one;
    const who = `${holderLabel(holder)} on ${label(desired.dimension)}`;
    for (const { place } of one.grants.filter((grant) => isInTable(grant.place))) {
      proposal.left.push(noteAt("table-row", place, `This row can be deleted: ${through} gives the ${who} the same.`));
    }
    const grants = one.grants.filter(({ place }) => !isInTable(place));
    if (desired.ownership.manage === "all" || grants.length < holder.grants.length)
      return grants.length > 0 ? { ...one, grants, who } : [];
    const message = `${through} gives the ${who} the same. Under manage: listed, deleting this grant would leave its access behind, so use dimsync revoke.`;
    proposal.left.push(...grants.map(({ place }) => noteAt("kept", place, message)));
    return [];
  });

  // Where a user's own inherited values depend on a grant, removing it would change what they see further down.
  const affected = peopleAffected(
    routes.access.snapshot,
    changesTo(withoutGrants(workspace.desired, removable), routes.access.snapshot),
  );
  const safe = removable.filter(({ holder }) => !affected.has(holder.id));
  for (const [{ dimension }, own] of groupBy(safe, ({ desired }) => desired)) {
    const rewrites = own.flatMap(({ holder, grants, who, through }) => {
      proposal.expected.push({ dimension: dimension.id, holder, may: "lose" });
      proposal.edits.push(
        ...grants.map(({ place }) =>
          noteAt("redundant", place, `Removed the grant to ${who}, because ${through} gives the same`),
        ),
      );
      return grants.map((grant) => ({ holder, grant, access: null, terms: null }));
    });
    rewriteGrants(rewrites, editedDimension(workspace, dimension.id, proposal.drafts));
  }
  return { ...proposal, samePeople: true };
}

function withoutGrants(
  state: DesiredState,
  removed: readonly { desired: DesiredDimension; holder: DesiredHolder; grants: Grant[] }[],
): DesiredState {
  return state.map((desired) => {
    const holders = new Map(desired.holders);
    for (const { holder, grants } of removed.filter((each) => each.desired === desired)) {
      holders.set(holderKey(holder), { ...holder, grants: holder.grants.filter((grant) => !grants.includes(grant)) });
    }
    return { ...desired, holders };
  });
}
