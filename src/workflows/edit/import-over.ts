/**
 * An `import --force` over manifests that can be read. It edits them as `tidy` and `adopt` do, and so keeps the rest.
 */
import { dirname, join } from "node:path";
import { keysDraft, literal, textDraft } from "../../edit/draft.js";
import { schemaLineSplices } from "../../edit/editor-schema.js";
import { addGrant } from "../../edit/grant-edits.js";
import { type WrittenTable, writeTable } from "../../edit/import-table.js";
import { ManifestDrafts } from "../../edit/manifest-drafts.js";
import { editNames } from "../../edit/name-edits.js";
import { rewriteGrants } from "../../edit/rewrite-grants.js";
import { TABLE_HEADERS } from "../../manifest/write-manifest.js";
import { type DesiredDimension, desiredAccess, type Grant } from "../../model/desired-state.js";
import { DimsyncError, errorOf } from "../../model/diagnostic.js";
import { listedOnly } from "../../model/directory.js";
import { type EditNote, inOrder } from "../../model/edit-result.js";
import { isInTable } from "../../model/place.js";
import { type NameUse, usesOf } from "../../resolve/name-uses.js";
import { adoptAccess } from "./adopt-access.js";
import { neededEmpty } from "./same-plan.js";
import { tidyNames } from "./tidy-names.js";
import { unknownNames } from "./unknown-names.js";
import { type Edit, editedDimension, type Reading, readBack, schemaPathFrom, statesOf } from "./write-edits.js";

export interface ImportedOver {
  /** The manifests once edited, but for the handing over to tables. */
  after: Reading;
  edits: Edit[];
  /** By the dimension's id. */
  tables: Map<number, WrittenTable & { file: string }>;
  left: EditNote[];
  settled(use: NameUse): boolean;
}

interface Importing {
  paths: readonly string[];
  only: ReadonlySet<number> | undefined;
  /** The name for a dimension's table. Null without `--tables`. */
  tableName: ((dimension: number) => string) | null;
}

export async function importOver(read: Reading, { paths, only, tableName }: Importing): Promise<ImportedOver> {
  const states = statesOf(read);
  const entries = read.desired.flatMap(
    (desired) => editedDimension(desired, read, states, new ManifestDrafts(read.manifests)).entries,
  );
  const chosen = only ? { entries, hierarchy: [], rules: [], portals: [] } : read.manifests;
  const uses = usesOf(chosen, states, read.snapshot.hierarchy).names;
  const names = tidyNames(uses, read, states, []);
  const unknown = unknownNames(uses, read, states, { drop: true });
  const stopping = unknown.faults.filter(({ use }) => "entry" in use.owner);
  if (stopping.length > 0) {
    const errors = stopping.slice(0, 50).map(({ code, note: { message, file, line } }) => {
      return { ...errorOf(code, message, "Correct the name or delete it, and import again."), file, line };
    });
    throw new DimsyncError(errors, stopping.length - errors.length);
  }

  const named = new ManifestDrafts(read.manifests);
  editNames(named, [...names.changes, ...unknown.changes], neededEmpty(read));
  for (const source of new Set(entries.map(({ place }) => place.source))) {
    named.file(source).splices.push(...schemaLineSplices(source.text, schemaPathFrom(source.file, read.locks)));
  }
  const options = { paths, only, lenient: true, accepted: names.settled };
  const tidied = await readBack(read, named, options);

  const drafts = new ManifestDrafts(tidied.manifests);
  const adopted = adoptAccess(tidied, drafts, () => true, { reason: null, expires: null });
  const after = await readBack(tidied, drafts, options);
  adopted.check(after);

  const handing = new ManifestDrafts(after.manifests);
  const tables = new Map(
    after.desired.flatMap((desired) =>
      tableName ? handOver(desired, after, handing, tableName(desired.dimension.id)) : [],
    ),
  );
  const last = new Map([
    ...after.manifests.originals.map(({ source, bytes }) => [source.file, bytes] as const),
    ...handing.edited(),
  ]);
  const edits = read.manifests.originals.flatMap(({ source: { file }, real, bytes }): Edit[] => {
    const edited = last.get(file) ?? bytes;
    return Buffer.compare(edited, bytes) === 0 ? [] : [{ kind: "manifest", file, real, bytes, after: edited }];
  });
  const left = inOrder<EditNote>([
    ...names.left,
    ...unknown.left,
    ...adopted.left.filter(({ kind }) => kind !== "dormant"),
  ]);
  return { after, edits, tables, left, settled: names.settled };
}

/** Moves the plain direct grants of a dimension that has no table yet into one. */
function handOver(
  desired: DesiredDimension,
  read: Reading,
  drafts: ManifestDrafts,
  name: string,
): [number, WrittenTable & { file: string }][] {
  const edited = editedDimension(desired, read, statesOf(read), drafts);
  const [entry] = edited.entries;
  if (!entry || edited.entries.some(({ grants }) => grants.some(({ place }) => isInTable(place)))) return [];
  const exact = new Set(
    edited.entries.flatMap(({ grants }) =>
      grants.flatMap(({ place, patterns }) => (patterns.length === 0 ? [place] : [])),
    ),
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
  const table = writeTable(desired.dimension.id, new Map(held), listedOnly(read.snapshot.directory));
  if (!table) return [];

  const moved = users.filter(({ id }) => table.users.has(id));
  rewriteGrants(
    moved.flatMap((holder) => holder.grants.map((grant) => ({ holder, grant, access: null, terms: null }))),
    edited,
  );
  const columns = keysDraft({
    user: literal(TABLE_HEADERS.user),
    [table.column]: literal(TABLE_HEADERS[table.column]),
  });
  addGrant(drafts.of(entry), keysDraft({ table: textDraft(name), columns }));
  return [[desired.dimension.id, { ...table, file: join(dirname(entry.place.source.file), name) }]];
}
