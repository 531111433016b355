/** The files that dimsync keeps beside the manifests: the lock, and the editor's schema. */

import { dirname, join, relative, resolve, sep } from "node:path";
import { editorSchema, keepsSchema, SCHEMA_NAME } from "../../edit/editor-schema.js";
import { isInside } from "../../files/find-root.js";
import { packageText } from "../../files/package-file.js";
import { type FileChange, type ReadFile, readIfFile } from "../../files/write-all.js";
import { decode } from "../../manifest/decode.js";
import { type Lock, type Locks, NO_LOCK, portalKey, writeLock } from "../../manifest/lock.js";
import type { Declarations } from "../../manifest/manifest.js";
import { listedOnly } from "../../model/directory.js";
import type { EditedFile } from "../../model/edit-result.js";
import type { Place } from "../../model/place.js";
import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import type { NewFiles } from "../../propose/proposal.js";
import type { NameUse } from "../../resolve/name-uses.js";
import { updatedLock } from "../../resolve/update-lock.js";
import type { Workspace } from "../../resolve/workspace.js";

export interface FileEdit extends FileChange {
  kind: EditedFile["kind"];
}

/** What the names are judged by once those that are accepted mean whoever has them today. */
export function lockWith(accepted: (use: NameUse) => boolean, { manifests, snapshot, locks }: Workspace): Lock {
  return updatedLock(manifests, listed(snapshot), locks.lock, { accepted });
}

/** Lines that nothing uses go only where the run has read the lock's whole folder, and every dimension. */
export function lockEdits(
  { files, remembered }: Locks,
  after: Workspace,
  accepted: (use: NameUse) => boolean,
): FileEdit[] {
  const { manifests, snapshot, resolving } = after;
  const whole = resolving.only === undefined && manifests.unread.length === 0;
  return files.flatMap(({ file, real, bytes, paths, lock }) => {
    const folder = dirname(file);
    const prune = whole && paths.some((path) => relative(path, folder) === "");
    const served = files.length === 1 ? manifests : declaredIn(folder, manifests);
    const updated = updatedLock(served, listed(snapshot), lock ?? NO_LOCK, { accepted, prune, remembered });
    return textEdit("lock", { file, real, bytes }, writeLock(updated));
  });
}

function listed(snapshot: Snapshot): Snapshot {
  return { ...snapshot, directory: listedOnly(snapshot.directory) };
}

function declaredIn(folder: string, { entries, hierarchy, rules, portals }: Declarations): Declarations {
  const inside = ({ place }: { place: Place }): boolean => isInside(folder, place.source.file);
  return { entries: entries.filter(inside), hierarchy: hierarchy.filter(inside), rules: rules.filter(inside), portals };
}

/** The editor's schema, beside each lock. */
export async function schemaEdits({ locks, snapshot }: Workspace): Promise<FileEdit[]> {
  const base = JSON.parse(packageText("schema/manifest.schema.json"));
  const portal = portalKey(snapshot.portal);
  const text = editorSchema(base, snapshot.directory, portal);
  const edits = locks.files.map(async (lock) => {
    const [file, real] = [slashed(join(dirname(lock.file), SCHEMA_NAME)), resolve(dirname(lock.file), SCHEMA_NAME)];
    const bytes = await readIfFile(real);
    const otherPortals = [...(lock.lock?.keys() ?? [])].filter((key) => key !== portal);
    return bytes && keepsSchema(textIn(bytes), text, otherPortals)
      ? []
      : textEdit("schema", { file, real, bytes }, text);
  });
  return (await Promise.all(edits)).flat();
}

/** New manifests go into `folder`. */
export function newFilesIn(folder: string, { files }: Locks): NewFiles {
  return {
    path: (name) => slashed(join(folder, name)),
    schemaFrom: (manifest) => {
      const paths = files.map(({ file }) => slashed(relative(dirname(manifest), join(dirname(file), SCHEMA_NAME))));
      const nearest = paths.reduce((shortest, path) => (path.length < shortest.length ? path : shortest));
      return nearest.startsWith(".") ? nearest : `./${nearest}`;
    },
  };
}

function slashed(path: string): string {
  return path.replaceAll(sep, "/");
}

/** For a file that dimsync writes whole. Git may have given it other line ends, and those stay. */
function textEdit(kind: FileEdit["kind"], old: ReadFile, text: string): FileEdit[] {
  if (old.bytes && textIn(old.bytes) === text) return [];
  const crlf = old.bytes !== null && Buffer.from(old.bytes).includes("\r\n");
  return [{ ...old, kind, after: Buffer.from(crlf ? text.replaceAll("\n", "\r\n") : text) }];
}

export function textIn(bytes: Uint8Array): string {
  return decode("", bytes, new Problems())?.text ?? "";
}
