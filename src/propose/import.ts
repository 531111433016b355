import { keysDraft, literal, textDraft } from "../edit/draft.js";
import { addGrant } from "../edit/grant-edits.js";
import { type WrittenTable, writeTable } from "../edit/import-table.js";
import { ManifestDrafts } from "../edit/manifest-drafts.js";
import { rewriteGrants } from "../edit/rewrite-grants.js";
import { describeLive } from "../manifest/describe-live.js";
import { fileNames } from "../manifest/file-names.js";
import { TABLE_HEADERS, type WrittenDimension, writeManifest } from "../manifest/write-manifest.js";
import { type DesiredDimension, desiredAccess, type Grant } from "../model/desired-state.js";
import { DimsyncError, errorOf } from "../model/diagnostic.js";
import { type Directory, listedOnly } from "../model/directory.js";
import { accessOf, holdingsOn } from "../model/live-state.js";
import type { Named } from "../model/named.js";
import { isInTable } from "../model/place.js";
import { quoted } from "../model/words.js";
import type { NameUse } from "../resolve/name-uses.js";
import type { Workspace } from "../resolve/workspace.js";
import { proposeAdopt } from "./adopt.js";
import { desiredOn, type ExpectedChange, editedDimension, type NewFiles, type Proposal } from "./proposal.js";
import { proposeNames } from "./tidy.js";

/**
 * Writes live access down. A dimension that no manifest lists gets a new file. With `force`, the manifests that are there
 * are first edited as `tidy` and `adopt` would, which keeps all that the portal does not know.
 */

export interface ImportRequest {
  /** The dimensions that get a new manifest. */
  fresh: readonly Named[];
  force: boolean;
  tables: boolean;
  files: NewFiles;
}

/** The manifest for a dimension that none lists yet. */
export interface NewManifest {
  dimension: Named;
  file: string;
  written: WrittenDimension;
  table: TableFile | null;
}

interface TableFile extends WrittenTable {
  file: string;
}

export interface ImportProposal extends Proposal {
  made: NewManifest[];
}

export function proposeImport(workspace: Workspace, request: ImportRequest): ImportProposal {
  const made = request.fresh.map((dimension) => newManifest(workspace, dimension, request));
  const writeNew = (edited: Workspace): Proposal => proposeNewFiles(edited, made, request);
  if (!request.force) return { ...writeNew(workspace), made };

  refuseToLose(workspace, made);
  const drafts = new ManifestDrafts(workspace.manifests);
  const names = proposeNames(workspace, drafts, { accept: [], conflicts: new Set(), dropUnknown: true }, request.files);
  const stopping = names.faults.filter(({ use }) => "entry" in use.owner);
  if (stopping.length > 0) {
    const errors = stopping.slice(0, 50).map(({ code, note: { message, file, line } }) => {
      return { ...errorOf(code, message, "Correct the name or delete it, and import again."), file, line };
    });
    throw new DimsyncError(errors, stopping.length - errors.length);
  }
  const next = (named: Workspace): Proposal => {
    const adopted = proposeAdopt(named, () => true, { reason: null, expires: null });
    return { ...adopted, left: adopted.left.filter(({ kind }) => kind !== "dormant"), next: writeNew };
  };
  return { ...names, made, next };
}

/** Named among all dimensions, so that one imported alone gets the file that it would get with the others. */
export function fileNameFor(id: number, { dimension }: Directory): string {
  return fileNames([...dimension.all(), ...(dimension.get(id) ? [] : [dimension.named(id)])]).get(id) ?? "";
}

function newManifest(
  { snapshot, manifests }: Workspace,
  dimension: Named,
  { force, tables, files }: ImportRequest,
): NewManifest {
  const directory = listedOnly(snapshot.directory);
  const name = fileNameFor(dimension.id, directory);
  const taken = force && manifests.originals.some(({ source }) => source.file === files.path(name));
  const file = files.path(taken ? name.replace(/\.yaml$/, `_${dimension.id}.yaml`) : name);

  const holdings = holdingsOn(snapshot.live, dimension.id);
  const users = [...holdings.values()].flatMap((holding) => {
    const access = holding.kind === "user" && accessOf(holding);
    return access ? [[holding.id, access] as const] : [];
  });
  const mapped = directory.dimension.get(dimension.id)?.userMap;
  const rows = tables && !mapped ? writeTable(dimension.id, new Map(users), directory) : null;
  const table = rows && { ...rows, file: file.replace(/yaml$/, "csv") };
  const others = new Map([...holdings].filter(([, { kind, id }]) => kind !== "user" || !table?.users.has(id)));
  const written = describeLive(dimension.id, others, directory);
  if (table) written.table = { file: table.file.replace(/.*\//, ""), column: table.column };
  return { dimension, file, written, table };
}

function proposeNewFiles(workspace: Workspace, made: readonly NewManifest[], request: ImportRequest): Proposal {
  const { manifests, snapshot, desired } = workspace;
  const drafts = new ManifestDrafts(manifests);
  const expected = made.flatMap(({ dimension, file, written, table }): ExpectedChange[] => {
    drafts.added.set(file, writeManifest(written, request.files.schemaFrom(file)));
    if (table) drafts.added.set(table.file, table.text);
    const holders = [...holdingsOn(snapshot.live, dimension.id).values()].filter(
      ({ kind }) => kind !== "user" || !written.ignoreUsers,
    );
    // Without `force`, another manifest may list the dimension too, and the grants of both add up.
    const alone = !desiredOn(workspace, dimension.id);
    return holders.map((holder) => ({
      dimension: dimension.id,
      holder,
      may: "gain",
      ...(alone && { granted: accessOf(holder) }),
    }));
  });
  if (request.force && request.tables) for (const each of desired) moveToTable(workspace, each, drafts);

  // A new file's names mean whoever has them today, unless a manifest that was not read may mean their former owners.
  const whole = manifests.others.sharing.length === 0 && manifests.unread.every(({ file }) => drafts.added.has(file));
  const accepted = ({ reference }: NameUse): boolean => whole && drafts.added.has(reference.source.file);
  return { drafts, expected, accepted, edits: [], left: [] };
}

/** Moves the plain direct grants of a dimension that has no table yet into one. */
function moveToTable(workspace: Workspace, desired: DesiredDimension, drafts: ManifestDrafts): void {
  const edited = editedDimension(workspace, desired.dimension.id, drafts);
  const [entry] = edited.entries;
  const grants = edited.entries.flatMap((each) => each.grants);
  if (!entry || grants.some(({ place }) => isInTable(place))) return;
  const exact = new Set(
    grants.flatMap(({ place, patterns, starts }) => (patterns.length === 0 && !starts ? [place] : [])),
  );
  const isPlain = ({ place, reason, expires }: Grant): boolean =>
    exact.has(place) && reason === null && expires === null;
  const users = [...desired.holders.values()].filter(
    ({ kind, grants, target }) => kind === "user" && target === undefined && grants.every(isPlain),
  );
  const held = users.flatMap(({ id, grants }) => {
    const access = desiredAccess(grants);
    return access ? [[id, access] as const] : [];
  });
  const table = writeTable(desired.dimension.id, new Map(held), edited.directory);
  if (!table) return;

  const moved = users.filter(({ id }) => table.users.has(id));
  rewriteGrants(
    moved.flatMap((holder) => holder.grants.map((grant) => ({ holder, grant, access: null, terms: null }))),
    edited,
  );
  const name = fileNameFor(desired.dimension.id, edited.directory).replace(/yaml$/, "csv");
  const columns = keysDraft({
    user: literal(TABLE_HEADERS.user),
    [table.column]: literal(TABLE_HEADERS[table.column]),
  });
  addGrant(drafts.of(entry), keysDraft({ table: textDraft(name), columns }));
  drafts.added.set(entry.place.source.file.replace(/[^/]*$/, "") + name, table.text);
}

/** The keys that an import writes. The portal can tell all that they say. */
const IMPORTED_KEYS = new Set([
  "version",
  "dimensions",
  "name",
  "id",
  "key",
  "grants",
  "groups",
  "users",
  "scope",
  "values",
  "edit",
]);

/**
 * A file with an error may hold an expiry, a pattern or a rule, perhaps under a misspelt key. A new manifest in its place
 * would lose that, and one beside it would make its temporary grants permanent.
 */
function refuseToLose({ manifests }: Workspace, made: readonly NewManifest[]): void {
  const errors = manifests.unread.flatMap(({ file, text }) => {
    const replaced = made.some((each) => each.file === file);
    const content = (text ?? "").replace(/(?:^|\s)#.*/gm, "");
    const keys = Array.from(content.matchAll(/([\p{L}<][\p{L}<_-]*)["']?\s*:(?![^\s"[{\d])/gu), ([, key = ""]) => key);
    const lost =
      keys.find((key) => !IMPORTED_KEYS.has(key)) ?? /\b(?:expir\w*|reason|\d{4}-\d\d-\d\d)\b/i.exec(content)?.[0];
    if (lost === undefined || !(replaced || (made.length > 0 && keys.includes("grants")))) return [];
    const message = `Nothing was written, because ${file} has an error, and the import would lose its ${quoted(lost)}`;
    return errorOf("file-exists", message, 'Fix what "dimsync validate" finds in it, or delete it.');
  });
  if (errors.length > 0) throw new DimsyncError(errors);
}
