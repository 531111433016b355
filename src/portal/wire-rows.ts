import type { Scope } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import { HOLDER_KINDS, type HolderId, type HolderKey, type HolderKind, holderKey } from "../model/holder.js";
import type { Holding, LiveState } from "../model/live-state.js";
import { WIRE_SCOPES } from "../model/wire-scopes.js";
import type { Success } from "./check-reply.js";
import type { MalformedRows } from "./malformed-rows.js";
import { asFlag, asId, listIn, required, type WireRow } from "./wire-list.js";

const SCOPES = new Map(Object.entries(WIRE_SCOPES).map(([scope, words]) => [words.toLowerCase(), scope as Scope]));

export function asScope(value: unknown): Scope | undefined {
  return SCOPES.get(String(value).toLowerCase());
}

interface MappingList {
  name: string;
  kind: HolderKind;
  holds: "mappings" | "values";
}

export const MAPPING_LISTS: readonly MappingList[] = HOLDER_KINDS.flatMap((kind) => [
  { name: `${kind}_dimension`, kind, holds: "mappings" },
  { name: `${kind}_dimension_value`, kind, holds: "values" },
]);

/** The two reads that give one holder's rows on one dimension. */
export function holderReads({ kind, id }: HolderId, dimension: number): { list: MappingList; path: string }[] {
  const lists = MAPPING_LISTS.filter((list) => list.kind === kind);
  return lists.map((list) => ({ list, path: `/api/${list.name}?${kind}=${id}&dimension=${dimension}` }));
}

/** Gathers the rows of the four mapping lists by dimension and holder. */
export class LiveBuilder {
  readonly #live = new Map<number, Map<HolderKey, Holding>>();
  readonly #malformed: MalformedRows | undefined;

  /** Without `malformed` to note it in, a malformed row is thrown. */
  constructor(malformed?: MalformedRows) {
    this.#malformed = malformed;
  }

  /** Without the dimensions that have a malformed row. */
  get live(): LiveState {
    for (const dimension of this.#malformed?.dimensions ?? []) this.#live.delete(dimension);
    return this.#live;
  }

  /** `only` is the filter that was asked for, in case the portal ignores it. */
  add({ name, kind, holds }: MappingList, reply: Success, path: string, only?: number): WireRow[] {
    const rows = listIn(reply, path, `${name}s`);
    const add = (row: WireRow): void => {
      const dimension = required(row, "dimension", asId, path);
      if (only !== undefined && dimension !== only) return;
      const holding = this.#holding(dimension, { kind, id: required(row, kind, asId, path) });
      (holds === "mappings" ? addMapping : addValue)(holding, row, path);
    };
    for (const row of rows) {
      if (this.#malformed) this.#malformed.read(row, add);
      else add(row);
    }
    return rows;
  }

  #holding(dimension: number, { kind, id }: HolderId): Holding {
    const holdings = entryOf(this.#live, dimension, () => new Map());
    return entryOf(holdings, holderKey({ kind, id }), () => ({ kind, id, mapping: null, rows: [] }));
  }
}

function addMapping(holding: Holding, row: WireRow, path: string): void {
  const id = required(row, "id", asId, path);
  const scope = required(row, "scope_of_access", asScope, path);
  const edit = required(row, "edit_access", asFlag, path);
  if (holding.mapping && holding.mapping.id !== id) holding.doubled = true;
  else holding.mapping = { id, scope, edit };
}

function addValue(holding: Holding, row: WireRow, path: string): void {
  holding.rows.push({ id: required(row, "id", asId, path), value: required(row, "dimension_value", asId, path) });
}
