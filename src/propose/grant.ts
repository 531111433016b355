import { addGrant } from "../edit/grant-edits.js";
import type { EditedDimension, GrantRewrite, GrantTerms } from "../edit/rewrite-grants.js";
import { addHolders, canGrow, grantDraft, isOwnList, listedGrants, rewriteGrants } from "../edit/rewrite-grants.js";
import type { Routes } from "../effective/routes.js";
import { accessKey } from "../manifest/describe-live.js";
import type { DimensionEntry, GrantEntry } from "../manifest/manifest.js";
import { type Access, asAccess, hasWideScope, sameAccess, showsValues, sumAccess, surplus } from "../model/access.js";
import { groupBy } from "../model/collections.js";
import { desiredAccess, type Grant, withoutRevoked } from "../model/desired-state.js";
import { failure } from "../model/diagnostic.js";
import { type GrantResult, noteAt } from "../model/edit-result.js";
import { type Holder, holderKey, holderLabel } from "../model/holder.js";
import { label } from "../model/named.js";
import { ignoredUnder } from "../model/ownership.js";
import { fileAndLine, isInTable, type Place } from "../model/place.js";
import { hasLimit, type Limit } from "../model/rule.js";
import type { Workspace } from "../resolve/workspace.js";
import { isLimited, portalLimit } from "../rules/within.js";
import { alreadyHas, appliedRoutes, groupAdvice, keptLive, ownAccess } from "./already-has.js";
import { partWords } from "./check-effect.js";
import { type GrantRequest, periodOf } from "./grant-requests.js";
import { homeFor } from "./homes.js";
import { type Destination, proposeEntry } from "./new-entry.js";
import { grantsTo } from "./outcomes.js";
import { desiredOn, editedDimension, emptyProposal, entriesOn, isNameDisputed, type Proposal } from "./proposal.js";

/** Gives access by the smallest edit that does it. */

type GrantProposal = Proposal<GrantResult["edits"][number]["kind"], never>;

const KEPT_TERMS: GrantTerms = { reason: "Held in the portal before it was listed here", expires: null };

/** Each request is a step of its own, so that it sees the grants of those before it. */
export function proposeGrant(
  workspace: Workspace,
  requests: readonly GrantRequest[],
  destination: Destination,
): GrantProposal {
  const [asked, ...later] = requests;
  const proposal = emptyProposal<GrantProposal["edits"][number]["kind"], never>(workspace);
  if (!asked) return proposal;
  proposal.starts = asked.terms.starts ? Date.parse(asked.terms.starts) : null;
  if (later.length > 0) proposal.next = (edited) => proposeGrant(edited, later, destination);

  const routes = appliedRoutes(workspace);
  const holders = asked.holders.filter((holder) => {
    const how = alreadyHas(holder, asked, workspace, routes);
    const long = asked.terms.expires === null ? "with no end" : "for at least as long";
    if (how) proposal.notes.push(`The ${holderLabel(holder)} already has ${words(asked, workspace)} ${how}, ${long}.`);
    return how === null;
  });
  if (holders.length === 0) return proposal;
  const request = { ...asked, holders };
  for (const holder of holders) checkGrantable(holder, request, workspace);

  const entries = entriesFor(request, destination, workspace, routes);
  if (entries.length === 0) {
    const listing = proposeEntry(workspace, request.dimension, destination);
    return { ...listing, starts: proposal.starts, next: (edited) => proposeGrant(edited, requests, destination) };
  }
  const edited = { ...editedDimension(workspace, request.dimension, proposal.drafts), entries };
  writeGrants(request, edited, workspace, proposal);
  proposal.notes.push(...groupAdvice(request, routes));
  return proposal;
}

function words(
  { dimension, access, terms }: Omit<GrantRequest, "holders">,
  { snapshot: { directory } }: Workspace,
  dated = false,
): string {
  const what = partWords(surplus(access, null), directory.values(dimension));
  const dates = `${terms.starts ? ` from ${terms.starts}` : ""}${terms.expires ? ` until ${terms.expires}` : ""}`;
  return `${what} on ${label(directory.dimension.named(dimension))}${dated ? dates : ""}`;
}

/** Throws where the manifests would take the grant and then not give it. */
function checkGrantable(holder: Holder, request: GrantRequest, workspace: Workspace): void {
  const { dimension, access } = request;
  const desired = desiredOn(workspace, dimension);
  const where = label(workspace.snapshot.directory.dimension.named(dimension));
  const who = `the ${holderLabel(holder)}`;
  if (desired && ignoredUnder(desired.ownership)(holder)) {
    const hint = 'Give the access in the portal, or take the holder out of "ignore".';
    throw failure("ignored-holder", `"ignore" covers ${who} on ${where}, so dimsync would not give this`, hint);
  }
  const disputed = [...access.values].some((id) => isNameDisputed(workspace, "value", id, dimension));
  if (disputed || isNameDisputed(workspace, holder.kind, holder.id, null)) {
    const message = `The lock records ${disputed ? "the name of a value" : `the name of ${who}`} for something else in the portal`;
    throw failure("cannot-grant", message, "Run dimsync tidy, which says how to settle that, and then grant again.");
  }
  const revocation = desired?.revoked.get(holderKey(holder))?.find((each) => {
    return withoutRevoked(access, [each]) !== access || (hasWideScope(access) && each.values.size > 0);
  });
  if (revocation) {
    const message = `${fileAndLine(revocation.place)} revokes this from ${who}${revocation.reason ? `: ${revocation.reason}` : ""}`;
    throw failure(
      "cannot-grant",
      message,
      'An entry under "revoked" beats every grant. Delete it if it no longer holds.',
    );
  }
  const others = [
    ...grantsTo(holder, desired).filter(({ expired }) => !expired),
    keptLive(holder, dimension, workspace) ?? [],
  ].flat();
  const clash = (a: Access, b: Access): boolean => a.scope === "inherited" && b.values.size > 0;
  if (others.some((other) => clash(other, access) || clash(access, other))) {
    const message = `The ${holderLabel(holder)} would have both inherited and named values on ${where}, which the portal cannot store`;
    throw failure(
      "scope-conflict",
      message,
      "Grant the value above it on the parent dimension, use a group, or revoke the other grant first.",
    );
  }
}

/** The entries that may take the grant. A team's file is chosen for what lies within its limit, and for nothing else. */
function entriesFor(
  { dimension, access }: GrantRequest,
  { file }: Destination,
  workspace: Workspace,
  routes: Routes,
): DimensionEntry[] {
  const { rules, snapshot } = workspace;
  const entries = entriesOn(workspace, dimension);
  if (file !== undefined) return entries.filter(({ place }) => place.source.file === file);
  const limitsOn = ({ place }: DimensionEntry): Limit[][] =>
    rules.flatMap((rule) => (hasLimit(rule) && isLimited([rule], place.source) ? [rule.within] : []));
  const fits = (limits: Limit[]): boolean =>
    portalLimit(limits, routes.access)(snapshot.directory.dimension.named(dimension), access) === null;
  const ofTeams = entries.filter((entry) => limitsOn(entry).length > 0 && limitsOn(entry).every(fits));
  return ofTeams.length > 0 ? ofTeams : entries.filter((entry) => limitsOn(entry).length === 0);
}

function writeGrants(
  request: GrantRequest,
  edited: EditedDimension,
  workspace: Workspace,
  proposal: GrantProposal,
): void {
  const { dimension, terms } = request;
  const desired = desiredOn(workspace, dimension);
  const note = (kind: "added" | "extended", place: Place, holder: Holder, what: string): void => {
    proposal.edits.push(
      noteAt(kind, place, `${kind === "added" ? "Gave" : "Extended for"} the ${holderLabel(holder)} ${what}`),
    );
  };
  const rewrites: GrantRewrite[] = [];
  const additions: { holder: Holder; access: Access }[] = [];

  for (const holder of request.holders) {
    const missing = surplus(request.access, ownAccess(holder, request, workspace));
    const access = showsValues(missing) ? { ...asAccess(missing), edit: request.access.edit } : request.access;
    const grants = desired?.holders.get(holderKey(holder))?.grants ?? [];
    // Naming a holder makes a run revoke whatever else it has, so that is written down too.
    const kept = keptLive(holder, dimension, workspace);
    if (kept) {
      const place = addOrJoin([holder], kept, KEPT_TERMS, edited, workspace);
      const what = words({ dimension, access: kept, terms }, workspace);
      proposal.edits.push(noteAt("added", place, `Wrote down what the ${holderLabel(holder)} has already: ${what}`));
    }
    const granted = sumAccess([desiredAccess(grants) ?? [], kept ?? [], terms.starts ? [] : access].flat());
    proposal.expected.push({ dimension, holder, may: "gain", granted });

    const rewrite = desired?.revoked.has(holderKey(holder))
      ? undefined
      : smallRewrite(holder, grants, access, terms, edited);
    if (!rewrite) additions.push({ holder, access });
    else {
      rewrites.push(rewrite);
      note(
        rewrite.terms ? "extended" : "added",
        rewrite.grant.place,
        holder,
        words({ dimension, access, terms }, workspace, true),
      );
    }
  }
  rewriteGrants(rewrites, edited);

  // Each group gets a grant of its own, and users who gain the same share one.
  const alike = groupBy(additions, ({ holder, access }) => (holder.kind === "group" ? holder.id : accessKey(access)));
  for (const same of alike.values()) {
    const [holders, { access }] = [same.map(({ holder }) => holder), same[0] as (typeof additions)[number]];
    const place = addOrJoin(holders, access, terms, edited, workspace);
    for (const holder of holders) note("added", place, holder, words({ dimension, access, terms }, workspace, true));
  }
}

/** A later expiry for a grant of the same access, or more values for a grant of the holder's own on the same terms. */
function smallRewrite(
  holder: Holder,
  grants: readonly Grant[],
  access: Access,
  terms: GrantTerms,
  edited: EditedDimension,
): GrantRewrite | undefined {
  if (terms.starts) return undefined;
  const listed = listedGrants(edited.entries);
  const own = grants.filter(({ place, patterns }) => listed.has(place) && !isInTable(place) && !patterns);
  const ending = own.find((grant) => terms.expires !== null && grant.expires !== null && sameAccess(grant, access));
  if (ending) return { holder, grant: ending, access, terms };
  const growing = own.find(
    (grant) =>
      [grant, access].every(({ scope }) => scope === "specific") &&
      grant.edit === access.edit &&
      hasTerms(grant, terms) &&
      canGrow(listed.get(grant.place), false, edited),
  );
  return growing && { holder, grant: growing, access: sumAccess([growing, access]), terms: null };
}

function hasTerms({ reason, expires }: Pick<Grant, "reason" | "expires">, terms: GrantTerms): boolean {
  return reason === terms.reason && expires === periodOf(terms, 0).until;
}

/** Users join a grant that gives other users the very same. Otherwise a new grant goes where such grants are. */
function addOrJoin(
  holders: Holder[],
  access: Access,
  terms: GrantTerms,
  edited: EditedDimension,
  workspace: Workspace,
): Place {
  const { drafts, entries, idOf } = edited;
  const isSame = (grant: GrantEntry): boolean =>
    !isInTable(grant.place) &&
    grant.holders.group.length + grant.patterns.length + grant.except.values.length + grant.except.patterns.length ===
      0 &&
    hasTerms(grant, terms) &&
    (grant.starts ?? null) === (terms.starts ? Date.parse(terms.starts) : null) &&
    sameAccess(access, { ...grant, values: new Set(grant.values.map((each) => idOf("value", each) ?? Number.NaN)) }) &&
    isOwnList(drafts.of(grant), "users");
  const same = holders.every(({ kind }) => kind === "user") && entries.flatMap(({ grants }) => grants).find(isSame);
  if (same) {
    addHolders(drafts.of(same), holders, edited);
    return same.place;
  }
  const home = homeFor({ holders, values: access.values }, edited, workspace) as DimensionEntry;
  addGrant(drafts.of(home), grantDraft(holders, access, terms, edited));
  return home.place;
}
