import { dirname, join, relative, resolve } from "node:path";
import { checkTargets, manifestNamesIn } from "../../files/check-targets.js";
import { readIfFile } from "../../files/write-all.js";
import { describeLive } from "../../manifest/describe-live.js";
import { fileNames } from "../../manifest/file-names.js";
import type { Locks } from "../../manifest/lock.js";
import type { DimensionEntry, Manifests } from "../../manifest/manifest.js";
import type { Catalog } from "../../model/catalog.js";
import { DimsyncError, errorOf } from "../../model/diagnostic.js";
import type { ImportResult } from "../../model/import-result.js";
import { byName } from "../../model/named.js";
import { Problems } from "../../model/problems.js";
import type { Snapshot } from "../../model/snapshot.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { type PortalReader, Refusal } from "../../portal/reader.js";
import { BOM, csv } from "../../render/csv.js";
import { meantId } from "../../resolve/name-states.js";
import type { NameUse } from "../../resolve/name-uses.js";
import { checkEdited } from "../apply/check-rules.js";
import { checkPortalOptions } from "../check-options.js";
import { loadWorkspace } from "../load/load-workspace.js";
import { malformedInUse } from "../load/malformed-in-use.js";
import { dimensionIds } from "../load/read-lists.js";
import { readLocks } from "../load/read-lock.js";
import { readManifests } from "../load/read-manifests.js";
import { portalSource } from "../load/snapshot-source.js";
import { withReader } from "../load/with-portal.js";
import type { PortalOptions } from "../options.js";
import { type NewFile, namesIn, newManifest } from "./import-new.js";
import { type ImportedOver, importOver } from "./import-over.js";
import { importedFiles, observations } from "./import-result.js";
import { type Edit, lockEdits, patchesOf, schemaEdits, schemaPathFrom, statesOf, writeEdits } from "./write-edits.js";

export interface ImportOptions extends PortalOptions {
  /** The folder to write to. The default is `access`. */
  out?: string | undefined;
  /** Edits the manifests that are there, and replaces those that cannot be read. */
  force?: boolean | undefined;
  /** Writes plain direct user grants as a CSV beside each manifest. */
  tables?: boolean | undefined;
}

/** What is in the folder, and what is on the portal. */
interface Found {
  snapshot: Snapshot;
  only: ReadonlySet<number> | undefined;
  manifests: Manifests;
  locks: Locks;
  over: ImportedOver | null;
}

/** Writes one manifest for each dimension that has grants, or for each one asked for. */
export async function importManifests(options: ImportOptions): Promise<ImportResult> {
  checkPortalOptions(options);
  const { out = "access", force = false, tables = false } = options;
  const malformed = new MalformedRows();
  const found = await withReader(options, (reader) => find(reader, out, malformed, options));
  const { snapshot, only, manifests, locks, over } = found;
  const kept = over?.after.desired ?? [];
  const granted = [...snapshot.live].filter(
    ([id, holdings]) => !malformed.errors.has(id) && [...holdings.values()].some(({ mapping }) => mapping),
  );
  const fresh = Array.from(only ?? granted.map(([id]) => id), snapshot.directory.dimension.named)
    .filter(({ id }) => !kept.some(({ dimension }) => dimension.id === id))
    .sort(byName);

  const readable = force ? readableFiles(manifests) : [];
  const made = fresh.map((dimension): NewFile => {
    const usual = join(out, fileName(dimension.id, snapshot));
    const file = readable.some((other) => relative(other, usual) === "")
      ? usual.replace(/\.yaml$/, `_${dimension.id}.yaml`)
      : usual;
    const tableFile = file.replace(/yaml$/, "csv");
    return {
      dimension,
      file,
      tableFile,
      ...newManifest(dimension.id, snapshot, schemaPathFrom(file, locks), tables ? tableFile : null),
    };
  });
  const csvs = [
    ...made.flatMap(({ table, tableFile }) => (table ? { ...table, file: tableFile } : [])),
    ...(over?.tables.values() ?? []),
  ];
  const hint = force
    ? "It is not a file. Move it away."
    : "Add --force to edit what is there, or choose another folder with --out.";
  await checkTargets(
    made.map(({ file }) => file),
    force,
    hint,
  );
  await checkTargets(
    csvs.map(({ file }) => file),
    false,
    "dimsync never replaces a table. Move it away, or leave out --tables.",
  );
  const replaced = manifests.unread.filter((unread) => made.some(({ file }) => relative(file, unread.file) === ""));
  refuseToLose(replaced);

  const files = [
    ...(over?.edits ?? []),
    ...(await Promise.all(made.map(({ file, text }) => wholeFile("manifest", file, text)))),
    ...(await Promise.all(csvs.map(({ file, rows }) => wholeFile("table", file, BOM + csv(rows))))),
  ];
  const beside =
    made.length + kept.length === 0
      ? []
      : [...lockFor(found, namesWritten(made, found), out, replaced.length), ...(await schemaEdits(locks, snapshot))];
  await writeEdits(
    [...files, ...beside],
    {
      manifests: { originals: over ? manifests.originals.filter(({ source }) => readable.includes(source.file)) : [] },
      locks,
    },
    options.signal,
  );

  const written = importedFiles(made, over);
  const mine = new Set([...written.map(({ file }) => file), ...(only ? [] : readable)].map((file) => resolve(file)));
  return {
    version: 1,
    files: written,
    otherFiles: (await manifestNamesIn(out)).filter((file) => !mine.has(resolve(file))),
    ...observations(
      written.map(({ dimension }) => dimension),
      made,
      snapshot,
    ),
    leftOut: malformed.leftOut(snapshot.directory.dimension).map(({ message }) => `${message}.`),
    edited: patchesOf(over?.edits ?? []),
    left: over?.left ?? [],
  };
}

async function find(
  reader: PortalReader,
  out: string,
  malformed: MalformedRows,
  options: ImportOptions,
): Promise<Found> {
  const problems = new Problems();
  const locks = readLocks([out], problems);
  problems.throwIfErrors();
  const manifests = await readManifests([out], problems, { portal: reader.url, signal: options.signal });
  const source = portalSource(reader);
  const lists = await source.read({
    only: options.dimensions,
    needed: (list) => readableDimensions(list, reader),
    malformed,
  });
  const only = options.dimensions && new Set(dimensionIds(options.dimensions, lists.directory.dimension));
  const inUse = manifests.files.length > 0 ? await malformedInUse(malformed, lists, { paths: [out] }) : [];
  malformed.throwIfAny((id) => only?.has(id) || inUse.includes(id));
  await source.confirm(lists, [...(only ?? [])]);
  const states = statesOf({ snapshot: lists, locks });
  const paths = readableFiles(manifests);
  const entries = manifests.entries.filter(({ place }) => paths.includes(place.source.file));
  const listed = [
    ...new Set(entries.flatMap(({ reference }) => meantId(states.of("dimension", reference)) ?? reference.id ?? [])),
  ];
  // The editor's schema offers the values of every dimension.
  const snapshot = await source.widen(lists);
  const edited = listed.filter((id) => only?.has(id) ?? true);
  if (!options.force || (only ? edited : entries).length === 0) return { snapshot, only, manifests, locks, over: null };

  const reading = { paths: manifests.unread.length > 0 ? paths : [out], only: only && new Set(edited) };
  const dimensions = only && edited.map((id) => `id:${id}`);
  const read = await loadWorkspace(
    { ...source, read: async () => snapshot },
    { ...options, paths: reading.paths, dimensions, lenient: true },
  );
  read.problems.throwIfErrors();
  const tableName = (id: number): string => fileName(id, snapshot).replace(/yaml$/, "csv");
  const over = await importOver({ ...read, locks }, { ...reading, tableName: options.tables ? tableName : null });
  await checkEdited(source, read, over.after.desired);
  return { snapshot, only, manifests, locks, over };
}

/** A Power User may be shown dimensions whose access they cannot read. */
async function readableDimensions(dimensions: Catalog, reader: PortalReader): Promise<number[]> {
  const ids = Array.from(dimensions.all(), ({ id }) => id);
  const replies = await Promise.all(ids.map((id) => reader.read(`/api/group_dimension?dimension=${id}`)));
  return ids.filter((_, at) => !(replies[at] instanceof Refusal));
}

function readableFiles({ files, unread }: Manifests): string[] {
  return files.filter((file) => !unread.some((each) => each.file === file));
}

/** Named among all dimensions, so that one imported alone gets the file that it would get with the others. */
function fileName(id: number, { directory: { dimension } }: Snapshot): string {
  return fileNames([...dimension.all(), ...(dimension.get(id) ? [] : [dimension.named(id)])]).get(id) ?? "";
}

/** The portal knows none of these keys, so a file that has them is worth fixing. */
function refuseToLose(replaced: Manifests["unread"]): void {
  const errors = replaced.flatMap(({ file, text }) => {
    const key = /\b(expires|reason|manage|ignore|except|table|portal|hierarchy|rules)["']?\s*:/.exec(text ?? "")?.[1];
    const message = `Nothing was written, because ${file} has an error, and replacing it would lose its "${key}"`;
    return key ? errorOf("file-exists", message, 'Fix what "dimsync validate" finds in it, or delete it.') : [];
  });
  if (errors.length > 0) throw new DimsyncError(errors);
}

async function wholeFile(kind: Edit["kind"], file: string, text: string): Promise<Edit> {
  return { kind, file, real: resolve(file), bytes: await readIfFile(file), after: Buffer.from(text) };
}

/** The names in the new files, which no reading has met. */
function namesWritten(made: readonly NewFile[], { snapshot, over }: Found): DimensionEntry[] {
  const handed = (over?.after.desired ?? []).flatMap(({ dimension, place }) => {
    const table = over?.tables.get(dimension.id);
    const written = describeLive(dimension.id, new Map(), snapshot.directory);
    return table ? { file: place.source.file, dimension, written, table } : [];
  });
  return [...made, ...handed].map(({ file, dimension, written, table }) =>
    namesIn(file, dimension.id, written, table, snapshot),
  );
}

/** A new file's names mean whoever has them today, unless a manifest that was not read may mean their former owners. */
function lockFor(
  { snapshot, only, manifests, locks, over }: Found,
  entries: DimensionEntry[],
  out: string,
  replaced: number,
): Edit[] {
  const standing = over?.after.manifests ?? manifests;
  const unread = manifests.unread.filter(({ file }) => relative(file, out) !== "").length > replaced;
  const whole = !unread && locks.files.every(({ file }) => relative(dirname(file), out) === "");
  const accepted = (use: NameUse): boolean =>
    (over?.settled(use) ?? false) || (whole && "entry" in use.owner && entries.includes(use.owner.entry));
  return lockEdits(locks, { ...standing, entries: [...standing.entries, ...entries] }, snapshot, {
    accepted,
    prune: whole && !only,
  });
}
