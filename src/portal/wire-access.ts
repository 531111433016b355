import type { Scope } from "../model/access.js";
import type { Entry } from "../model/catalog.js";
import { isRecord } from "../model/collections.js";
import type { Directory, UserEntry } from "../model/directory.js";
import { HOLDER_KINDS, type HolderId, type HolderKind, holderKey } from "../model/holder.js";
import { accessOf, type Holdings } from "../model/live-state.js";
import { asFlag, asId, asText, badReply, recordsIn, required, type WireRow } from "./wire-list.js";
import { groupIn, userIn } from "./wire-lookups.js";
import { asScope } from "./wire-rows.js";

/** The reply of `dimension/access`. Its ids are those of holders, never of rows, so no call is planned from it. */
export interface AccessList {
  /** `edit` is undefined for "N/A". */
  mappings: { holder: HolderId & Entry; scope: Scope; edit: boolean | undefined }[];
  values: { holder: HolderId & Entry; value: Entry }[];
  /** Everyone with access, but for Admins and members of All Access groups. */
  people: { user: UserEntry; groups: Entry[] }[];
}

export function accessPath(dimension: number): string {
  return `/api/dimension/access/id/${dimension}`;
}

export function accessListIn(data: unknown, path: string): AccessList {
  const lists = isRecord(data) ? data.dimension_access : undefined;
  if (!isRecord(lists)) throw badReply(path, 'has no "dimension_access"');
  const rows = (key: string): WireRow[] => recordsIn(lists[key], path);
  const holderIn = (kind: HolderKind, row: WireRow): HolderId & Entry => {
    const { id, name } = (kind === "user" ? userIn : groupIn)(row, path);
    return { kind, id, name };
  };
  return {
    mappings: HOLDER_KINDS.flatMap((kind) =>
      rows(`direct_${kind}s`).map((row) => ({
        holder: holderIn(kind, row),
        scope: required(row, "scope_of_access", asScope, path),
        edit: asFlag(row.can_edit),
      })),
    ),
    values: HOLDER_KINDS.flatMap((kind) =>
      rows(`direct_${kind}_values`).map((row) => ({
        holder: holderIn(kind, row),
        value: { id: required(row, "dimension_value_id", asId, path), name: asText(row.dimension_value) ?? "" },
      })),
    ),
    people: rows("all_users").map((row) => ({
      user: userIn(row, path),
      groups: recordsIn(row.sources, path)
        .filter(({ source }) => source === "group")
        .map((source) => groupIn(source, path)),
    })),
  };
}

/** A mapping or, with `value`, a value row. */
export interface ShownGrant {
  holder: HolderId & Entry;
  value?: Entry;
}

export function grantKey({ holder, value }: { holder: HolderId; value?: { id: number } }): string {
  return value ? `${holderKey(holder)} ${value.id}` : holderKey(holder);
}

/** Each mapping and value row that the list shows and the mapping lists do not. */
export function grantsNotIn(holdings: Holdings, { mappings, values }: AccessList): ShownGrant[] {
  const stored = new Set(
    [...holdings.values()].flatMap((holder) => [
      holder.mapping && grantKey({ holder }),
      ...holder.rows.map(({ value }) => grantKey({ holder, value: { id: value } })),
    ]),
  );
  return [...mappings, ...values].filter((grant) => !stored.has(grantKey(grant)));
}

/** Whether the list has all that it must. It may leave out dormant rows, and those of a deleted holder or value. */
export function showsAllAccess(list: AccessList, holdings: Holdings, directory: Directory, dimension: number): boolean {
  const shown = new Set([...list.mappings, ...list.values].map(grantKey));
  return [...holdings.values()].every((holder) => {
    const access = directory[holder.kind].get(holder.id) && accessOf(holder);
    if (!access) return true;
    const values = [...access.values].flatMap((id) => directory.values(dimension).get(id) ?? []);
    return shown.has(grantKey({ holder })) && values.every((value) => shown.has(grantKey({ holder, value })));
  });
}
