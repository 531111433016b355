import { type DraftKeys, keysDraft, listAt, listDraft, literal, textDraft } from "../edit/draft.js";
import { describeLive } from "../manifest/describe-live.js";
import { type WrittenDimension, writeManifest } from "../manifest/write-manifest.js";
import { listedOnly } from "../model/directory.js";
import { label } from "../model/named.js";
import type { Workspace } from "../resolve/workspace.js";
import { fileNameFor } from "./import.js";
import { emptyProposal, entriesOn, type NewFiles, type Proposal } from "./proposal.js";

/** Where `grant` and `revoke` may write. */
export interface Destination {
  files: NewFiles;
  /** The manifest that was asked for, which may be new. */
  file?: string | undefined;
}

/**
 * A step that lists a dimension in a manifest, so that the next step has a place for its edits. A dimension that
 * nothing manages yet starts as `manage: listed`, so that nobody else's access changes.
 */
export function proposeEntry(
  workspace: Workspace,
  id: number,
  { files, file }: Destination,
): Proposal<"listed", never> {
  const { manifests, snapshot } = workspace;
  const directory = listedOnly(snapshot.directory);
  const [elsewhere] = entriesOn(workspace, id, [...manifests.entries, ...manifests.others.sharing]);
  const manage = elsewhere?.manage ?? "listed";
  const written = { ...describeLive(id, new Map(), directory), manage };

  const proposal = emptyProposal<"listed", never>(workspace);
  const path = file ?? files.path(fileNameFor(id, directory));
  const existing = manifests.originals.find(({ source }) => source.file === path);
  const document = existing && proposal.drafts.file(existing.source).drafts.at(-1);
  if (document) listAt(document, "dimensions").items.push(entryDraft(written));
  else proposal.drafts.added.set(path, writeManifest(written, files.schemaFrom(path)));

  const how = elsewhere ? "" : " with manage: listed, so that only the holders named there are changed";
  const message = `Listed ${label(directory.dimension.named(id))}${how}`;
  return { ...proposal, edits: [{ kind: "listed", file: path, line: 1, message }] };
}

function entryDraft({ name, id, manage, ignoreUsers }: WrittenDimension): DraftKeys {
  return keysDraft({
    name: name === null ? null : textDraft(name),
    id: id === null ? null : literal(id),
    manage: manage === "listed" ? literal(manage) : null,
    ignore: ignoreUsers ? keysDraft({ users: listDraft([textDraft("*")]) }) : null,
    grants: listDraft([]),
  });
}
