import { ManifestDrafts } from "../edit/manifest-drafts.js";
import type { EditedDimension } from "../edit/rewrite-grants.js";
import { referenceTo } from "../manifest/describe-live.js";
import type { Subject } from "../manifest/lock.js";
import type { DimensionEntry, GrantEntry } from "../manifest/manifest.js";
import type { Access } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import { listedOnly } from "../model/directory.js";
import type { EditNote } from "../model/edit-result.js";
import type { HolderId } from "../model/holder.js";
import { meantId, NameStates } from "../resolve/name-states.js";
import type { NameUse } from "../resolve/name-uses.js";
import type { ResolvedDimension } from "../resolve/resolve.js";
import type { Workspace } from "../resolve/workspace.js";

/** What an editing command asks for. `runEdit` checks a proposal, applies the rules to it, and writes it. */

export interface Proposal<Done extends string = string, Left extends string = string> {
  /** The changed manifests, and the new files. */
  drafts: ManifestDrafts;
  /** The holders whose access is meant to change. Everyone else must keep theirs, and for as long. */
  expected: ExpectedChange[];
  /** Although some holders change, every person must see and edit what they did before this step. */
  samePeople?: boolean;
  /** When the change takes effect, if that is not at once. The rules judge it as of then. */
  starts?: number | null;
  /** Whether the lock is to record whoever has a disputed name today. */
  accepted?: (use: NameUse) => boolean;
  edits: EditNote<Done>[];
  /** What is left for a person to do. */
  left: EditNote<Left>[];
  /** Sentences that belong to no line of a manifest. */
  notes?: string[];
  /** A further step, which is worked out from the manifests as this one leaves them. */
  next?: (edited: Workspace) => Proposal<Done, Left>;
}

/** A step that changes nothing, to which a command adds its edits. */
export function emptyProposal<Done extends string, Left extends string>({
  manifests,
}: Workspace): Proposal<Done, Left> & { notes: string[] } {
  return { drafts: new ManifestDrafts(manifests), expected: [], edits: [], left: [], notes: [] };
}

export interface ExpectedChange {
  dimension: number;
  holder: HolderId;
  /** The way in which the access that an apply leaves the holder with may differ. */
  may: "gain" | "lose" | "gain or lose";
  /** What the holder's running grants must add up to, where that is known. */
  granted?: Access | null;
}

/** Where a new manifest goes. The workflow answers, because it depends on the paths of the run. */
export interface NewFiles {
  /** The path for a file with this name. */
  path(name: string): string;
  /** The way from a manifest to the editor's schema. */
  schemaFrom(manifest: string): string;
}

const STATES = new WeakMap<Pick<Workspace, "snapshot" | "locks">, NameStates>();

/** What each name means, by the portal's whole lists and the lock. */
export function statesOf(workspace: Pick<Workspace, "snapshot" | "locks">): NameStates {
  const { snapshot, locks } = workspace;
  const listed = (): NameStates =>
    new NameStates({ ...snapshot, directory: listedOnly(snapshot.directory) }, locks.lock);
  return entryOf(STATES, workspace, listed);
}

export function desiredOn({ desired }: Workspace, dimension: number): ResolvedDimension | undefined {
  return desired.find((each) => each.dimension.id === dimension);
}

/** The items under `dimensions` that list one dimension. */
export function entriesOn(
  workspace: Workspace,
  dimension: number,
  among = workspace.manifests.entries,
): DimensionEntry[] {
  const states = statesOf(workspace);
  return among.filter(({ reference }) => (meantId(states.of("dimension", reference)) ?? reference.id) === dimension);
}

export function editedDimension(workspace: Workspace, id: number, drafts: ManifestDrafts): EditedDimension {
  const states = statesOf(workspace);
  const directory = listedOnly(workspace.snapshot.directory);
  return {
    drafts,
    dimension: directory.dimension.named(id),
    directory,
    entries: entriesOn(workspace, id),
    idOf: (subject, reference) =>
      meantId(states.of(subject, reference, subject === "value" ? id : null)) ?? reference.id ?? null,
  };
}

/** Whether the name that would be written for an id is one that the lock has for another. */
export function isNameDisputed(workspace: Workspace, subject: Subject, id: number, dimension: number | null): boolean {
  const states = statesOf(workspace);
  const written = referenceTo(states.catalog(subject, dimension), id);
  const state = states.of(subject, typeof written === "string" ? { name: written } : written, dimension);
  return "newcomers" in state && state.state !== "gone";
}

export function grantOf(owner: NameUse["owner"]): GrantEntry | undefined {
  return "entry" in owner ? owner.grant : undefined;
}
