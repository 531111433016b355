import { schemaLineSplices } from "../edit/editor-schema.js";
import { ManifestDrafts } from "../edit/manifest-drafts.js";
import { editNames } from "../edit/name-edits.js";
import { rewriteGrants } from "../edit/rewrite-grants.js";
import { type GrantEntry, hasUnder } from "../manifest/manifest.js";
import { isNothing, surplus } from "../model/access.js";
import { targetOf } from "../model/desired-state.js";
import type { TidyResult } from "../model/edit-result.js";
import { HOLDER_KINDS } from "../model/holder.js";
import { holdingsOn } from "../model/live-state.js";
import type { Place } from "../model/place.js";
import { meantId } from "../resolve/name-states.js";
import { type NameUse, usesOf } from "../resolve/name-uses.js";
import type { Workspace } from "../resolve/workspace.js";
import { liveAccess, visibleAccess } from "./outcomes.js";
import {
  type ExpectedChange,
  editedDimension,
  entriesOn,
  grantOf,
  type NewFiles,
  type Proposal,
  statesOf,
} from "./proposal.js";
import { proposeRedundant, proposeSpentRevocations } from "./tidy-access.js";
import { tidyGrants } from "./tidy-grants.js";
import { tidyNames } from "./tidy-names.js";
import { type UnknownNames, unknownNames } from "./unknown-names.js";

/** Follows renames, and removes what is gone or has ended. Unless it is asked to, it changes nobody's access. */

export interface TidyRequest {
  disabled: boolean;
  repeats: boolean;
  redundant: boolean;
  accept: readonly string[];
  /** The lock's lines, by `keyOf`, on which the two sides of a merge differ. */
  conflicts: ReadonlySet<string>;
}

type TidyProposal = Proposal<TidyResult["edits"][number]["kind"], TidyResult["left"][number]["kind"]>;

/** `strays` are the names to accept for which nothing waits. */
export function proposeTidy(
  workspace: Workspace,
  request: TidyRequest,
  files: NewFiles,
): TidyProposal & { strays: string[] } {
  const drafts = new ManifestDrafts(workspace.manifests);
  const names = proposeNames(workspace, drafts, { ...request, dropUnknown: false }, files);
  const grants = workspace.desired.map((desired) => {
    const tidied = tidyGrants(desired, { ...request, snapshot: workspace.snapshot, unsure: names.unsure });
    rewriteGrants(tidied.rewrites, editedDimension(workspace, desired.dimension.id, drafts));
    return tidied;
  });
  return {
    ...names,
    expected: [...grants.flatMap(({ expected }) => expected), ...names.expected],
    edits: [names, ...grants].flatMap(({ edits }) => edits),
    left: [names, ...grants].flatMap(({ left }) => left),
    next: (edited) => ({ ...proposeSpentRevocations(edited), ...(request.redundant && { next: proposeRedundant }) }),
  };
}

interface NamesProposal extends TidyProposal {
  strays: string[];
  /** The grants with a value whose id is not known. */
  unsure: ReadonlySet<Place>;
  faults: UnknownNames["faults"];
}

/** The part of `tidy` that is about names, with which `import --force` starts too. */
export function proposeNames(
  workspace: Workspace,
  drafts: ManifestDrafts,
  { accept, conflicts, dropUnknown }: Pick<TidyRequest, "accept" | "conflicts"> & { dropUnknown: boolean },
  files: NewFiles,
): NamesProposal {
  const { manifests, snapshot, chosen } = workspace;
  const states = statesOf(workspace);
  const entries = chosen?.flatMap((id) => entriesOn(workspace, id)) ?? manifests.entries;
  const all = usesOf(
    { ...manifests, entries: [...manifests.entries, ...manifests.others.sharing] },
    states,
    snapshot.hierarchy,
  ).names;
  const isEditable = ({ owner }: NameUse): boolean =>
    "entry" in owner
      ? entries.includes(owner.entry)
      : !chosen && drafts.canEdit(("rule" in owner ? owner.rule : owner.hierarchy).place.source);
  const uses = all.filter(isEditable);

  const names = tidyNames(all, workspace, { accept, conflicts, isEditable });
  const unknown = unknownNames(uses, workspace, dropUnknown);
  editNames(drafts, [...names.changes, ...unknown.changes], neededEmpty(workspace));
  const sources = chosen ? entries.map(({ place }) => place.source) : manifests.originals.map(({ source }) => source);
  for (const source of new Set(sources.filter((each) => drafts.canEdit(each)))) {
    const splices = schemaLineSplices(source.text, files.schemaFrom(source.file));
    if (splices.length > 0) drafts.file(source).splices.push(...splices);
  }

  const unresolved = uses.filter(({ subject, state }) => subject === "value" && state.state === "unresolved");
  return {
    drafts,
    expected: openedBy(names.accepted, workspace),
    accepted: names.settled,
    edits: [...names.edits, ...unknown.edits],
    left: [...names.left, ...unknown.left],
    strays: names.strays,
    unsure: new Set(unresolved.flatMap(({ owner }) => grantOf(owner)?.place ?? [])),
    faults: unknown.faults,
  };
}

/** A grant whose last value is gone still gives edit access or, under `listed`, has its holders' other access revoked. */
function neededEmpty(workspace: Workspace): (grant: GrantEntry) => boolean {
  const listing = new Set<Place>();
  for (const { dimension, holders } of workspace.desired.filter(({ ownership }) => ownership.manage === "listed")) {
    for (const holder of holders.values()) {
      const held = visibleAccess(workspace, dimension.id, liveAccess(workspace, dimension.id, holder));
      if (!isNothing(surplus(held, targetOf(holder)))) for (const { place } of holder.grants) listing.add(place);
    }
  }
  return ({ edit, place }) => edit || listing.has(place);
}

/** The holders whose access may change because a person has accepted these names. */
function openedBy(accepted: readonly NameUse[], workspace: Workspace): ExpectedChange[] {
  if (accepted.length === 0) return [];
  const { manifests, desired, snapshot } = workspace;
  const newcomersOf = ({ state }: NameUse): number[] => ("newcomers" in state ? state.newcomers : []);
  // A name in the hierarchy reaches a holder only through an `under` pattern.
  const placed = accepted.some(({ role }) => role === "hierarchy");
  const grants = [
    ...accepted.flatMap(({ owner }) => grantOf(owner) ?? []),
    ...(placed ? manifests.entries.flatMap(({ grants }) => grants.filter(hasUnder)) : []),
  ];
  const places = new Set(grants.map(({ place }) => place));
  const newcomers = accepted.flatMap((use) =>
    HOLDER_KINDS.flatMap((kind) => (kind === use.subject ? newcomersOf(use).map((id) => ({ kind, id })) : [])),
  );
  const listing = accepted.filter(({ role }) => role === "lists");
  const whole = new Set(listing.flatMap((use) => [meantId(use.state) ?? [], newcomersOf(use)].flat()));
  const granted = [...desired.flatMap(({ holders }) => [...holders.values()])];
  const onWhole = [...whole].flatMap((dimension) =>
    [...granted, ...holdingsOn(snapshot.live, dimension).values()].map((holder) => ({ dimension, holder })),
  );
  const onGrants = desired.flatMap(({ dimension, holders }) => {
    const named = [...holders.values()].filter((holder) => holder.grants.some(({ place }) => places.has(place)));
    return [...named, ...newcomers].map((holder) => ({ dimension: dimension.id, holder }));
  });
  return [...onWhole, ...onGrants].map((each) => ({ ...each, may: "gain or lose" }));
}
