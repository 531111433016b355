/** The files that `import` writes for a dimension that no manifest lists yet. */
import { basename } from "node:path";
import { type WrittenTable, writeTable } from "../../edit/import-table.js";
import { describeLive, referenceTo } from "../../manifest/describe-live.js";
import { type DimensionEntry, NO_VALUES_LISTED, type Reference } from "../../manifest/manifest.js";
import { type WrittenDimension, type WrittenReference, writeManifest } from "../../manifest/write-manifest.js";
import { listedOnly } from "../../model/directory.js";
import { accessOf, holdingsOn } from "../../model/live-state.js";
import type { Named } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";

interface NewManifest {
  text: string;
  written: WrittenDimension;
  table: WrittenTable | null;
}

export interface NewFile extends NewManifest {
  dimension: Named;
  file: string;
  tableFile: string;
}

/** `tableFile` is null without `--tables`. */
export function newManifest(
  dimension: number,
  snapshot: Snapshot,
  schema: string,
  tableFile: string | null,
): NewManifest {
  const directory = listedOnly(snapshot.directory);
  const holdings = holdingsOn(snapshot.live, dimension);
  const users = [...holdings.values()].flatMap((holding) => {
    const access = holding.kind === "user" && accessOf(holding);
    return access ? [[holding.id, access] as const] : [];
  });
  const mapped = directory.dimension.get(dimension)?.userMap;
  const table = tableFile === null || mapped ? null : writeTable(dimension, new Map(users), directory);
  const others = new Map([...holdings].filter(([, { kind, id }]) => kind !== "user" || !table?.users.has(id)));
  const written = describeLive(dimension, others, directory);
  if (table && tableFile) written.table = { file: basename(tableFile), column: table.column };
  return { text: writeManifest(written, schema), written, table };
}

/** One entry with each name of a manifest and its table, for the lock. Reading a million rows back would take long. */
export function namesIn(
  file: string,
  dimension: number,
  written: WrittenDimension,
  table: WrittenTable | null,
  { directory }: Snapshot,
): DimensionEntry {
  const place = { source: { file, text: "" }, start: 0, end: 0 };
  const referenceOf = (each: WrittenReference): Reference =>
    typeof each === "string"
      ? { ...place, name: each }
      : "id" in each
        ? { ...place, id: each.id }
        : { ...place, key: each.key };
  const distinct = (key: "groups" | "users" | "values", more: WrittenReference[] = []): Reference[] =>
    Array.from(new Set([...written.grants.flatMap((grant) => grant[key]), ...more]), referenceOf);
  const catalog = directory.values(dimension);
  const users = Array.from(table?.users ?? [], (id) => referenceTo(directory.user, id));
  const values = Array.from(table?.values ?? [], (id) =>
    table?.column === "key" ? { key: catalog.get(id)?.key ?? "" } : referenceTo(catalog, id),
  );
  const holders = { group: distinct("groups"), user: distinct("users", users) };
  const listed = { values: distinct("values", values), patterns: [], except: NO_VALUES_LISTED };
  return {
    place,
    reference: {
      ...place,
      ...(written.name !== null && { name: written.name }),
      ...(written.id !== null && { id: written.id }),
    },
    manage: "all",
    managePlace: place,
    ignore: { group: [], user: [] },
    grants: [{ place, holders, scope: "specific", ...listed, edit: false, expires: null, reason: null }],
  };
}
