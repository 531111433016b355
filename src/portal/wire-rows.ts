import type { Scope } from "../model/access.js";
import { entryOf } from "../model/collections.js";
import { HOLDER_KINDS, type HolderId, type HolderKey, type HolderKind, holderKey } from "../model/holder.js";
import type { Holding } from "../model/live-state.js";
import { WIRE_SCOPES } from "../model/wire-scopes.js";
import type { Success } from "./verdict.js";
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
  readonly live = new Map<number, Map<HolderKey, Holding>>();

  /** `only` is the filter that was asked for, in case the portal ignores it. */
  add({ name, kind, holds }: MappingList, reply: Success, path: string, only?: number): WireRow[] {
    const rows = listIn(reply, path, `${name}s`);
    if (holds === "mappings") this.#addMappings(kind, rows, path, only);
    else this.#addValues(kind, rows, path, only);
    return rows;
  }

  #addMappings(kind: HolderKind, rows: WireRow[], path: string, only?: number): void {
    for (const row of rows) {
      const id = required(row, "id", asId, path);
      const scope = required(row, "scope_of_access", asScope, path);
      const edit = required(row, "edit_access", asFlag, path);
      const holding = this.#holding(kind, row, path, only);
      if (holding?.mapping && holding.mapping.id !== id) holding.doubled = true;
      else if (holding) holding.mapping = { id, scope, edit };
    }
  }

  #addValues(kind: HolderKind, rows: WireRow[], path: string, only?: number): void {
    for (const row of rows) {
      const stored = { id: required(row, "id", asId, path), value: required(row, "dimension_value", asId, path) };
      this.#holding(kind, row, path, only)?.rows.push(stored);
    }
  }

  #holding(kind: HolderKind, row: WireRow, path: string, only: number | undefined): Holding | undefined {
    const dimension = required(row, "dimension", asId, path);
    const id = required(row, kind, asId, path);
    if (only !== undefined && dimension !== only) return undefined;
    const holdings = entryOf(this.live, dimension, () => new Map());
    return entryOf(holdings, holderKey({ kind, id }), () => ({ kind, id, mapping: null, rows: [] }));
  }
}
