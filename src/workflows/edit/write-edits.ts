/** What `tidy`, `adopt` and `import` share: from edited manifests to the lock, the read-back and the disk. */

import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { editorSchema, SCHEMA_NAME } from "../../edit/editor-schema.js";
import { editFailed } from "../../edit/file-draft.js";
import type { ManifestDrafts } from "../../edit/manifest-drafts.js";
import { patchOf } from "../../edit/patch.js";
import type { EditedDimension } from "../../edit/rewrite-grants.js";
import { packageText } from "../../files/package-file.js";
import { type FileChange, type ReadFile, readIfFile, writeAll } from "../../files/write-all.js";
import { decode } from "../../manifest/decode.js";
import { type Lock, type Locks, NO_LOCK, writeLock } from "../../manifest/lock.js";
import type { Declarations, Manifests } from "../../manifest/manifest.js";
import type { DesiredDimension } from "../../model/desired-state.js";
import { interrupted } from "../../model/diagnostic.js";
import { listedOnly } from "../../model/directory.js";
import type { EditedFile } from "../../model/edit-result.js";
import type { Place } from "../../model/place.js";
import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { meantId, NameStates } from "../../resolve/name-states.js";
import { resolveManifests } from "../../resolve/resolve-manifests.js";
import { type LockUpdate, updatedLock } from "../../resolve/update-lock.js";
import type { Workspace } from "../../resolve/workspace.js";
import { readManifests } from "../load/read-manifests.js";

/** The manifests as they are, with what their names stand for. */
export type Reading = Pick<Workspace, "snapshot" | "desired" | "manifests" | "locks">;

export interface Edit extends FileChange {
  kind: EditedFile["kind"];
}

interface ReadBack extends Reading {
  /** Warnings alone. */
  problems: Problems;
  edits: Edit[];
}

export function statesOf({ snapshot, locks }: Pick<Reading, "snapshot" | "locks">): NameStates {
  return new NameStates(listed(snapshot), locks.lock);
}

function listed(snapshot: Snapshot): Snapshot {
  return { ...snapshot, directory: listedOnly(snapshot.directory) };
}

export function editedDimension(
  desired: DesiredDimension,
  read: Reading,
  states: NameStates,
  drafts: ManifestDrafts,
): EditedDimension {
  const { id } = desired.dimension;
  return {
    drafts,
    desired,
    directory: listedOnly(read.snapshot.directory),
    entries: read.manifests.entries.filter(({ reference }) => meantId(states.of("dimension", reference)) === id),
    idOf: (subject, reference) =>
      meantId(states.of(subject, reference, subject === "value" ? id : null)) ?? reference.id ?? null,
  };
}

interface ReadBackOptions extends Pick<LockUpdate, "accepted"> {
  paths: readonly string[];
  lenient?: boolean;
  /** The dimensions of a narrowed run. */
  only?: ReadonlySet<number> | undefined;
}

/** Reads the edited manifests as the next run will, with the lock that is written beside them. */
export async function readBack(read: Reading, drafts: ManifestDrafts, options: ReadBackOptions): Promise<ReadBack> {
  const { paths, accepted = () => false, lenient = false, only } = options;
  const edited = drafts.edited();
  const problems = new Problems();
  const texts = new Map([
    ...read.manifests.originals.map(({ source, bytes }) => [source.file, bytes] as const),
    ...edited,
  ]);
  const manifests =
    edited.size > 0
      ? await readManifests(paths, problems, { portal: read.snapshot.portal, replaced: texts })
      : read.manifests;
  const lock = updatedLock(manifests, listed(read.snapshot), read.locks.lock, { accepted });
  const desired =
    problems.errors > 0 ? [] : resolveManifests(manifests, read.snapshot, { lock, lenient, only }, problems);
  const [fault] = problems.errors > 0 ? problems.result().diagnostics : [];
  if (fault) throw editFailed(`${fault.file ?? "the manifests"} would have an error: ${fault.message}`);

  const edits = read.manifests.originals.flatMap(({ source: { file }, real, bytes }): Edit[] => {
    const after = edited.get(file);
    return after ? [{ kind: "manifest", file, real, bytes, after }] : [];
  });
  const locks = lockEdits(read.locks, manifests, read.snapshot, { accepted, prune: only === undefined });
  return { ...read, manifests, desired, problems, locks: { ...read.locks, lock }, edits: [...edits, ...locks] };
}

/** Lines that nothing uses go only where the run has read the lock's whole folder. */
export function lockEdits({ files }: Locks, manifests: Declarations, snapshot: Snapshot, update: LockUpdate): Edit[] {
  return files.flatMap(({ file, real, bytes, paths, lock }) => {
    const folder = dirname(file);
    const prune = update.prune === true && paths.some((path) => relative(path, folder) === "");
    const served = files.length === 1 ? manifests : declaredIn(folder, manifests);
    const updated: Lock = updatedLock(served, listed(snapshot), lock ?? NO_LOCK, { ...update, prune });
    return textEdit("lock", { file, real, bytes }, writeLock(updated));
  });
}

function declaredIn(folder: string, { entries, hierarchy, rules, portals }: Declarations): Declarations {
  const inside = ({ place }: { place: Place }): boolean => {
    const path = relative(folder, place.source.file);
    return !isAbsolute(path) && path.split(sep)[0] !== "..";
  };
  return { entries: entries.filter(inside), hierarchy: hierarchy.filter(inside), rules: rules.filter(inside), portals };
}

/** The editor's schema, beside each lock. */
export async function schemaEdits({ files }: Locks, snapshot: Snapshot): Promise<Edit[]> {
  const base = JSON.parse(packageText("schema/manifest.schema.json"));
  const text = editorSchema(base, snapshot.directory);
  const edits = files.map(async (lock) => {
    const [file, real] = [slashed(join(dirname(lock.file), SCHEMA_NAME)), resolve(dirname(lock.file), SCHEMA_NAME)];
    return textEdit("schema", { file, real, bytes: await readIfFile(real) }, text);
  });
  return (await Promise.all(edits)).flat();
}

/** The way from a manifest to the nearest of those schemas. */
export function schemaPathFrom(manifest: string, { files }: Locks): string {
  const paths = files.map(({ file }) => slashed(relative(dirname(manifest), join(dirname(file), SCHEMA_NAME))));
  const nearest = paths.reduce((shortest, path) => (path.length < shortest.length ? path : shortest));
  return nearest.startsWith(".") ? nearest : `./${nearest}`;
}

function slashed(path: string): string {
  return path.replaceAll(sep, "/");
}

/** For a file that dimsync writes whole. Git may have given it other line ends, and those stay. */
function textEdit(kind: Edit["kind"], old: ReadFile, text: string): Edit[] {
  if (old.bytes && textOf(old.bytes) === text) return [];
  const crlf = old.bytes !== null && Buffer.from(old.bytes).includes("\r\n");
  return [{ ...old, kind, after: Buffer.from(crlf ? text.replaceAll("\n", "\r\n") : text) }];
}

function textOf(bytes: Uint8Array): string {
  return decode("", bytes, new Problems())?.text ?? "";
}

/** A patch is made when it is first read: the text output shows none for the lock and the schema. */
export function patchesOf(edits: readonly Edit[]): EditedFile[] {
  return edits.map(({ file, kind, bytes, after }) => {
    let patch: string | undefined;
    return {
      file,
      kind,
      get patch() {
        patch ??= patchOf(file, bytes && textOf(bytes), textOf(after));
        return patch;
      },
    };
  });
}

/** The edits rest on every manifest and lock that was read, so none of those may have changed. */
export async function writeEdits(
  edits: readonly Edit[],
  read: { manifests: Pick<Manifests, "originals">; locks: Locks },
  signal: AbortSignal | undefined,
): Promise<void> {
  if (signal?.aborted) throw interrupted();
  const manifests = read.manifests.originals.map(({ source, real, bytes }) => ({ file: source.file, real, bytes }));
  if (edits.length > 0) await writeAll(edits, [...manifests, ...read.locks.files]);
}
