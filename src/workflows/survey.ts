import { Catalog } from "../model/catalog.js";
import { groupBy, memoize } from "../model/collections.js";
import type { DimensionEntry, Directory } from "../model/directory.js";
import type { LiveState } from "../model/live-state.js";
import { catalogOf, type PortalReader, Refusal } from "../portal/reader.js";
import { findNamed } from "../resolve/find-named.js";

/** The portal's names and rows, read at one time. */
export interface Survey {
  directory: Directory;
  live: LiveState;
  /** The ids of the dimensions that were asked for, if any were. */
  only: ReadonlySet<number> | undefined;
  /** `live` holds some dimensions and not all. */
  narrowed: boolean;
}

export interface Scope {
  /** Names from the command line, or ids. */
  only?: readonly (string | number)[] | undefined;
  /** The dimensions to read one by one, where the portal refuses its whole lists. */
  needed(dimensions: Catalog<DimensionEntry>): Promise<number[]> | number[];
}

/** Eight requests side by side, whatever the size. A narrowed run makes five for each dimension, and three more. */
export async function survey(reader: PortalReader, scope: Scope): Promise<Survey> {
  const dimensions = readDimensions(reader);
  const only = scope.only?.length ? chosen(scope.only, dimensions) : undefined;
  const each = async (): Promise<number[]> => [...new Set(await (only ?? scope.needed(await dimensions)))];
  const [dimension, group, user, values, rows] = await Promise.all([
    dimensions,
    reader.groups(),
    reader.users(),
    readValues(reader, only !== undefined, each),
    readRows(reader, only !== undefined, each),
  ]);
  return { directory: { dimension, group, user, values }, only: only && new Set(await only), ...rows };
}

async function chosen(names: readonly (string | number)[], list: Promise<Catalog>): Promise<number[]> {
  const dimensions = names.some((name) => typeof name === "string") ? await list : new Catalog([]);
  return names.map((name) => (typeof name === "number" ? name : findNamed("dimension", dimensions, name)));
}

async function readDimensions(reader: PortalReader): Promise<Catalog<DimensionEntry>> {
  const entries = await reader.dimensions();
  // Wrong credentials are the likelier cause of a 401, and a mapping list tells.
  if (isSignInFailure(entries)) {
    const probe = await reader.read("/api/group_dimension?dimension=0");
    if (isSignInFailure(probe)) throw entries.error;
  }
  return catalogOf(entries);
}

function isSignInFailure(result: unknown): result is Refusal {
  return result instanceof Refusal && result.error.code === "sign-in-failed";
}

type Each = () => Promise<number[]>;

async function readRows(reader: PortalReader, narrow: boolean, each: Each): Promise<Pick<Survey, "live" | "narrowed">> {
  const whole = narrow ? null : await reader.rows();
  if (whole && !(whole instanceof Refusal)) return { live: whole, narrowed: false };
  if (whole?.error.code === "sign-in-failed") throw whole.error;
  const ids = await each();
  if (whole && ids.length === 0) throw whole.error;
  return { live: await reader.rowsOf(ids), narrowed: true };
}

async function readValues(reader: PortalReader, narrow: boolean, each: Each): Promise<Directory["values"]> {
  const whole = narrow ? null : await reader.values();
  if (Array.isArray(whole)) {
    const byDimension = groupBy(whole, (value) => value.dimension);
    return memoize((id: number) => new Catalog(byDimension.get(id) ?? []));
  }
  const ids = isSignInFailure(whole) ? [] : await each();
  const lists = new Map(await Promise.all(ids.map(async (id) => [id, catalogOf(await reader.values(id))] as const)));
  const unread = catalogOf(whole ?? []);
  return (id) => lists.get(id) ?? unread;
}
