import { type Access, NO_VALUES, type Scope } from "./access.js";
import { type HolderId, type HolderKey, holderKey } from "./holder.js";
import type { Named } from "./named.js";

export interface Mapping {
  id: number;
  scope: Scope;
  edit: boolean;
}

export interface ValueRow {
  id: number;
  value: number;
}

/** The rows that the portal stores for one holder on one dimension. */
export interface Stored {
  mapping: Mapping | null;
  rows: ValueRow[];
}

export interface Holding extends Stored, HolderId {
  /** The portal lists a second mapping, which its API says cannot happen. */
  doubled?: true;
}

export type Holdings = ReadonlyMap<HolderKey, Holding>;

/** Holdings by dimension id. */
export type LiveState = ReadonlyMap<number, Holdings>;

export const NOTHING_STORED: Stored = { mapping: null, rows: [] };

const NO_HOLDINGS: Holdings = new Map();

export function holdingsOn(live: LiveState, dimension: number): Holdings {
  return live.get(dimension) ?? NO_HOLDINGS;
}

export function accessOf({ mapping, rows }: Stored): Access | null {
  if (!mapping) return null;
  const values = mapping.scope === "specific" ? new Set(rows.map((row) => row.value)) : NO_VALUES;
  return { scope: mapping.scope, edit: mapping.edit, values };
}

/** Rows that give nothing today, and would wake if the scope became `specific`. */
export function dormantRows({ mapping, rows }: Stored): ValueRow[] {
  return mapping?.scope === "specific" ? [] : rows;
}

export function storedFor(live: LiveState, { dimension, holder }: { dimension: Named; holder: HolderId }): Stored {
  return holdingsOn(live, dimension.id).get(holderKey(holder)) ?? NOTHING_STORED;
}
