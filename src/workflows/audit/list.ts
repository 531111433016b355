import { referenceTo } from "../../manifest/describe-live.js";
import { reference } from "../../manifest/write-manifest.js";
import type { Catalog, Entry } from "../../model/catalog.js";
import { diagnosticOf, failure } from "../../model/diagnostic.js";
import type { Directory } from "../../model/directory.js";
import { foldName } from "../../model/fold-name.js";
import { parentSource } from "../../model/hierarchy.js";
import type { ListEntry, ListKind, NameList } from "../../model/name-list.js";
import { byName } from "../../model/named.js";
import type { Snapshot } from "../../model/snapshot.js";
import { MalformedRows } from "../../portal/malformed-rows.js";
import { catalogOf, orThrow, type PortalReader } from "../../portal/reader.js";
import { dimensionIds } from "../load/read-lists.js";
import { withReader } from "../load/with-portal.js";
import type { SourceOptions } from "../options.js";

export interface ListOptions extends SourceOptions {
  kind: ListKind;
  /** Keeps the entries that have this in a name, a key or an email, whatever the case. */
  text?: string | undefined;
}

/** The look-up lists, read one by one: an account may be allowed some and not others. */
interface Lists {
  groups(): Promise<Directory["group"]>;
  users(): Promise<Directory["user"]>;
  dimensions(): Promise<Directory["dimension"]>;
  values(dimension: number): Promise<Catalog>;
  /** Null where this account may not read what it takes. */
  withHierarchy(): Promise<Snapshot | null>;
}

/** The portal's names, in the order in which people count. */
export async function list(options: ListOptions): Promise<NameList> {
  const { kind, snapshot } = options;
  if (options.dimensions && (kind === "groups" || kind === "users")) {
    throw failure("usage", `--dimension does not go with ${kind}`, "To see who has access, use explain --dimension.");
  }
  const from = async (lists: Lists): Promise<Pick<NameList, "list" | "entries">> => {
    return { list: kind, entries: matching(await entriesOf(lists, options), options.text) };
  };
  if (!snapshot) {
    return withReader(options, async (reader) => ({
      version: 1,
      portal: reader.url,
      ...(await from(listsIn(reader, options))),
    }));
  }
  const snapshotTime = new Date(snapshot.time).toISOString();
  return { version: 1, portal: snapshot.portal, snapshotTime, ...(await from(savedLists(snapshot))) };
}

function listsIn(reader: PortalReader, { signal }: ListOptions): Lists {
  return {
    groups: () => reader.groups(),
    users: () => reader.users(),
    dimensions: async () => catalogOf(await reader.dimensions()),
    values: async (dimension) => catalogOf(orThrow(await reader.values(dimension))),
    withHierarchy: async () => {
      const { withManifests } = await import("../load/load-access.js");
      const { portalSource } = await import("../load/snapshot-source.js");
      const source = portalSource(reader);
      try {
        const listed = await source.readAll(() => [], new MalformedRows());
        return (await withManifests(source, listed, { signal, snapshotOnly: true })).snapshot;
      } catch (error) {
        if (diagnosticOf(error).code === "portal-refused") return null;
        throw error;
      }
    },
  };
}

function savedLists(snapshot: Snapshot): Lists {
  const { group, user, dimension, values } = snapshot.directory;
  return {
    groups: async () => group,
    users: async () => user,
    dimensions: async () => dimension,
    values: async (id) => values(id),
    withHierarchy: async () => snapshot,
  };
}

async function entriesOf(lists: Lists, { kind, dimensions: only }: ListOptions): Promise<ListEntry[]> {
  if (kind === "groups") return described(kind, await lists.groups(), ({ allAccess = false }) => ({ allAccess }));
  if (kind === "users") {
    return described(kind, await lists.users(), ({ fullName = null, email = null, type = null, disabled = false }) => {
      return { fullName, email, type, disabled };
    });
  }
  const catalog = await lists.dimensions();
  const chosen = only && [...new Set(dimensionIds(only, catalog))];
  if (kind === "dimensions") {
    const all = described(kind, catalog, ({ parent }) => ({
      parent: typeof parent === "number" ? catalog.named(parent) : null,
    }));
    // A dimension's name stands under "name", which takes no long form.
    const written = all.map((entry) => ({ ...entry, reference: reference(entry.name) }));
    return written.filter(({ id }) => chosen?.includes(id) ?? true);
  }
  const dimensions = (chosen ?? whole("dimensions", catalog).map(({ id }) => id)).map(catalog.named).sort(byName);
  const known = dimensions.some(({ id }) => catalog.get(id)?.parent !== null) ? await lists.withHierarchy() : null;
  const each = dimensions.map(async (dimension) =>
    described(kind, await lists.values(dimension.id), ({ id, key = null }) => {
      return { dimension, key, ...parentOf(known, dimension.id, id) };
    }),
  );
  return (await Promise.all(each)).flat();
}

function parentOf(
  known: Snapshot | null,
  dimension: number,
  value: number,
): Pick<ListEntry, "parent" | "parentSource"> {
  const level = known?.hierarchy.levels.get(dimension);
  const id = level?.parents.get(value);
  if (!known || !level || id === undefined) return { parent: null, parentSource: null };
  return { parent: known.directory.values(level.parent as number).named(id), parentSource: parentSource(level, value) };
}

function described<T extends Entry>(
  kind: ListKind,
  catalog: Catalog<T>,
  details: (entry: T) => Partial<ListEntry>,
): ListEntry[] {
  return whole(kind, catalog)
    .sort(byName)
    .map((entry) => ({
      id: entry.id,
      name: entry.name,
      reference: reference(referenceTo(catalog, entry.id)),
      ...details(entry),
    }));
}

function whole<T extends Entry>(kind: ListKind, catalog: Catalog<T>): T[] {
  if (catalog.refusal === null) return [...catalog.all()];
  throw failure("lookup-refused", `The portal did not list its ${kind}`, catalog.refusal);
}

function matching(entries: ListEntry[], text = ""): ListEntry[] {
  const wanted = foldName(text);
  return entries.filter(({ name, key, fullName, email }) =>
    [name, key, fullName, email].some((field) => typeof field === "string" && foldName(field).includes(wanted)),
  );
}
