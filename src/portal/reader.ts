import { setTimeout as sleep } from "node:timers/promises";
import pLimit from "p-limit";
import { Catalog, type Entry } from "../model/catalog.js";
import type { DimsyncError } from "../model/diagnostic.js";
import type { DimensionEntry, GroupEntry, UserEntry, ValueEntry } from "../model/directory.js";
import type { LiveState } from "../model/live-state.js";
import { Membership } from "../model/membership.js";
import { errorFor, type ReplyCheck, type Success } from "./check-reply.js";
import type { MalformedRows } from "./malformed-rows.js";
import { type AccessList, accessListIn, accessPath } from "./wire-access.js";
import { listIn, type WireRow } from "./wire-list.js";
import { dimensionIn, groupIn, memberIn, userIn, valueIn } from "./wire-lookups.js";
import { dimensionParentsIn } from "./wire-parents.js";
import { LiveBuilder, MAPPING_LISTS } from "./wire-rows.js";

/** The portal's no to one read. The caller decides whether it can do without. */
export class Refusal {
  readonly error: DimsyncError;
  readonly status: number | null;

  constructor(error: DimsyncError, status: number | null) {
    this.error = error;
    this.status = status;
  }

  /** The cause and the remedy, in sentences. */
  get reason(): string {
    return `${this.error.message}. ${this.error.diagnostics[0]?.hint ?? ""}`.trim();
  }
}

export function orThrow<T>(result: T | Refusal): T {
  if (result instanceof Refusal) throw result.error;
  return result;
}

const READS_AT_ONCE = 8;
const LONGEST_START_MS = 500;

/** Everything that dimsync reads. All it is handed is a way to GET, so whoever holds one cannot write. */
export class PortalReader {
  readonly url: string;
  readonly #get: (path: string) => Promise<ReplyCheck>;
  readonly #limit = pLimit(READS_AT_ONCE);
  #firstReply: Promise<unknown> | undefined;

  constructor(url: string, get: (path: string) => Promise<ReplyCheck>) {
    this.url = url;
    this.#get = get;
  }

  /** Any failure other than a refusal is thrown. */
  async read(path: string): Promise<Success | Refusal> {
    const reply = this.#limit(this.#get, path);
    this.#firstReply ??= reply.catch(() => {});
    const check = await reply;
    if (check.kind === "success") return check;
    const error = errorFor({ method: "GET", path }, check);
    if (check.kind === "refused") return new Refusal(error, check.status);
    throw error;
  }

  /** Waits a moment for the first reply. By then the sign-in and the handshakes are over, and the other reads sent. */
  async underWay(): Promise<void> {
    await Promise.race([this.#firstReply, sleep(LONGEST_START_MS, undefined, { ref: false })]);
  }

  /** The four mapping lists, whole or for one dimension. With `malformed`, a bad row costs only its own dimension. */
  async rows(dimension?: number, malformed?: MalformedRows): Promise<LiveState | Refusal> {
    const builder = new LiveBuilder(malformed);
    const reads = MAPPING_LISTS.map(async (list) => {
      const path = `/api/${list.name}${filter(dimension)}`;
      const reply = await this.read(path);
      if (reply instanceof Refusal) return reply;
      builder.add(list, reply, path, dimension);
      return null;
    });
    return (await Promise.all(reads)).find((result) => result !== null) ?? builder.live;
  }

  /** The mapping lists of some dimensions. */
  async rowsOf(dimensions: Iterable<number>, malformed?: MalformedRows): Promise<LiveState> {
    const parts = await Promise.all(Array.from(dimensions, async (id) => orThrow(await this.rows(id, malformed))));
    return new Map(parts.flatMap((part) => [...part]));
  }

  async users(): Promise<Catalog<UserEntry>> {
    return catalogOf(await this.#list("/api/user", "users", userIn));
  }

  async groups(): Promise<Catalog<GroupEntry>> {
    return catalogOf(await this.#list("/api/user_group", "user_groups", groupIn));
  }

  async dimensions(): Promise<DimensionEntry[] | Refusal> {
    const rows = await this.#list("/api/dimension", null, (row, path) => ({ row, entry: dimensionIn(row, path) }));
    if (rows instanceof Refusal) return rows;
    const parents = dimensionParentsIn(rows.map(({ row }) => row));
    return rows.map(({ entry }) => ({ ...entry, parent: parents.get(entry.id) }));
  }

  /** Cut, without notice, to the values that the caller may see. */
  async values(
    dimension?: number,
    malformed?: MalformedRows,
  ): Promise<(ValueEntry & { dimension: number })[] | Refusal> {
    const rows = await this.#list(`/api/dimension_value${filter(dimension)}`, "dimension_values", (row, path) =>
      malformed ? malformed.read(row, () => valueIn(row, path)) : valueIn(row, path),
    );
    if (rows instanceof Refusal) return rows;
    return rows
      .filter((value) => value !== undefined)
      .filter((value) => (dimension ?? value.dimension) === value.dimension);
  }

  /** Everyone's groups, or the members of one. */
  async membership(group?: number): Promise<Membership | Refusal> {
    const path = `/api/user_group_member${group === undefined ? "" : `?group=${group}`}`;
    const members = await this.#list(path, "user_group_members", memberIn);
    return members instanceof Refusal ? members : new Membership(members);
  }

  async access(dimension: number): Promise<AccessList | Refusal> {
    const path = accessPath(dimension);
    const reply = await this.read(path);
    return reply instanceof Refusal ? reply : accessListIn(reply.data, path);
  }

  async #list<T>(path: string, envelope: string | null, read: ReadRow<T>): Promise<T[] | Refusal> {
    const reply = await this.read(path);
    return reply instanceof Refusal ? reply : listIn(reply, path, envelope).map((row) => read(row, path));
  }
}

type ReadRow<T> = (row: WireRow, path: string) => T;

export function catalogOf<T extends Entry>(entries: T[] | Refusal): Catalog<T> {
  return entries instanceof Refusal ? new Catalog<T>([], entries.reason) : new Catalog(entries);
}

function filter(dimension: number | undefined): string {
  return dimension === undefined ? "" : `?dimension=${dimension}`;
}
