import type { Scope } from "../model/access.js";
import type { HolderKind } from "../model/holder.js";
import type { Ownership } from "../model/ownership.js";
import type { Place } from "../model/place.js";

/** How a manifest points at something in the portal. A bare scalar is a `name`. */
export interface Reference extends Place {
  id?: number;
  name?: string;
  key?: string;
  email?: string;
}

export interface GrantEntry {
  place: Place;
  holders: Record<HolderKind, readonly Reference[]>;
  scope: Scope;
  /** Every use of one anchor is the same array. */
  values: readonly Reference[];
  edit: boolean;
  expires: number | null;
  reason: string | null;
}

/** One item under `dimensions`. A manifest is a list of these. */
export interface DimensionEntry {
  reference: Reference;
  manage: Ownership["manage"];
  /** The `manage` key, or the dimension where it has none. */
  managePlace: Place;
  ignore: Record<HolderKind, readonly Reference[]>;
  grants: GrantEntry[];
}
